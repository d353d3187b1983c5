//! Published splits, from a table that puts each row on one side of each split.

use std::collections::BTreeMap;

use crate::Split;
use crate::infer::find;
use crate::parse::number::plain;
use crate::parse::table::{Cells, Table, quoted};

/// The names of a table's columns.
pub(crate) struct Listing<'a> {
    /// Says `train` or `test`.
    pub side: &'a str,
    /// Counts the data set's rows from 0. Without it, each line speaks of its own row.
    pub row: Option<&'a str>,
    /// Together these number the splits, the first of them most slowly.
    pub numbers: &'a [&'a str],
}

impl Listing<'_> {
    /// For a data set of `rows` rows.
    pub fn read(&self, table: &Table, rows: usize) -> Result<Vec<Split>, String> {
        let column = |name: &str| find(table, name).map(|index| &table.columns[index]);
        let (side, indices) = (column(self.side)?, self.row.map(column).transpose()?);
        let numbers =
            self.numbers.iter().map(|name| column(name)).collect::<Result<Vec<_>, _>>()?;
        let (mut splits, mut key) = (BTreeMap::<Vec<usize>, Split>::new(), Vec::new());
        for line in 0..table.rows {
            let fail = |name: &str, problem: &str| {
                format!("column {}, {}: {problem}", quoted(name), table.place(line))
            };
            let whole = |(name, cells): &(String, Cells)| {
                whole(cells, line).ok_or_else(|| fail(name, "is no whole number"))
            };
            let row = indices.map_or(Ok(line), whole)?;
            if row >= rows {
                let problem = format!("the data set has no row {row}, counting from 0");
                return Err(fail(self.row.unwrap_or(self.side), &problem));
            }
            key.clear();
            for number in &numbers {
                key.push(whole(number)?);
            }
            let split = splits.entry(key.clone()).or_default();
            match word(&side.1, line) {
                word if word.eq_ignore_ascii_case("train") => split.train.push(row as u32),
                word if word.eq_ignore_ascii_case("test") => split.score.push(row as u32),
                _ => return Err(fail(self.side, "must be `train` or `test`")),
            }
        }
        splits.values().try_for_each(refuse_overlap)?;
        Ok(splits.into_values().collect())
    }
}

fn refuse_overlap(split: &Split) -> Result<(), String> {
    let mut rows = [&split.train[..], &split.score].concat();
    rows.sort_unstable();
    match rows.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(format!("row {} is listed twice in one split", pair[0])),
        None => Ok(()),
    }
}

fn word(cells: &Cells, line: usize) -> &str {
    match cells {
        Cells::Text(texts) => texts.get(line),
        Cells::Nominal { levels, codes } => levels.get(codes[line] as usize).map_or("", |l| l),
        _ => "",
    }
}

fn whole(cells: &Cells, line: usize) -> Option<usize> {
    let value = match cells {
        Cells::Numbers(values) => values[line],
        _ => plain(word(cells, line))?,
    };
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}
