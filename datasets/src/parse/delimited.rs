//! CSV, TSV and their relatives, with whatever a spreadsheet leaves around the table.

mod dialect;
mod records;

use self::records::{Record, Records};
use super::limits::check_shape;
use super::number::{is_number, marks_missing, split_unit};
use super::table::{Cells, Table, Texts, quoted};

/// Where the column names are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// On this line, counted from 1.
    Line(u32),
    /// Nowhere: every row is data.
    Absent,
}

const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

/// Finds the delimiter and the header where they are not given.
pub fn parse(text: &str, delimiter: Option<u8>, header: Option<Header>) -> Result<Table, String> {
    let mut table = Table::default();
    let (stated, mut start) = dialect::stated_delimiter(text).map_or((None, 1), |d| (Some(d), 2));
    if let Some(Header::Line(line)) = header {
        start = line;
    }
    let chosen = match delimiter.or(stated) {
        Some(delimiter) => delimiter,
        None => dialect::find_delimiter(text, start)?,
    };
    if delimiter.is_none() && chosen != b',' {
        table.notices.push(format!("cells are separated by {:?}", char::from(chosen)));
    }
    if header.is_none() {
        let (line, above) = dialect::find_header(text, chosen, start)?;
        if let Some(above) = above {
            table.notices.push(format!(
                "line {line} names the columns; {} and all else above it is skipped (see `header`)",
                quoted(&above)
            ));
        }
        start = line;
    }

    let mut records = Records::new(text, chosen, start);
    let mut record = Record::default();
    if !records.read(&mut record)? {
        return Err(format!("has nothing from line {start} on; check `header`"));
    }
    check_shape(0, record.width())?;
    let names: Vec<String> = if header == Some(Header::Absent) {
        records = Records::new(text, chosen, start);
        (1..=record.width()).map(|number| format!("column{number}")).collect()
    } else {
        record.cells().map(str::to_owned).collect()
    };
    let needed = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let (header_line, mut columns) = (record.line, vec![Texts::default(); names.len()]);
    while records.read(&mut record)? {
        if record.width() < needed || record.cells().skip(names.len()).any(|c| !c.is_empty()) {
            return Err(ragged(&record, needed, header_line));
        }
        check_shape(table.lines.len() + 1, names.len())?;
        let cells = record.cells().chain(std::iter::repeat(""));
        columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        table.lines.push(record.line);
    }
    if ends_in_totals(&columns) {
        columns.iter_mut().for_each(Texts::pop);
        let line = table.lines.pop().unwrap_or_default();
        table.notices.push(format!("line {line} is a row of totals, and is skipped"));
    }
    if table.lines.is_empty() {
        return Err("has no rows below its header".into());
    }
    table.rows = table.lines.len();
    table.delimiter = Some(chosen);
    table.columns = names
        .into_iter()
        .zip(columns)
        .filter(|(name, cells)| !(name.is_empty() && cells.is_blank()))
        .map(|(name, cells)| (name, Cells::Text(cells)))
        .collect();
    Ok(table)
}

fn ragged(record: &Record, needed: usize, header_line: u32) -> String {
    let advice = if record.width() < needed {
        "complete or remove it"
    } else {
        "quote the cells that hold the delimiter"
    };
    format!(
        "line {}, which starts {}, has {} cells where line {header_line} has {needed}; {advice}, \
         or set `delimiter` or `header`",
        record.line,
        quoted(record.cells().next().unwrap_or_default()),
        record.width(),
    )
}

/// The last row holds figures and one word for a total, which its column has nowhere else.
fn ends_in_totals(columns: &[Texts]) -> bool {
    let Some(last) = columns.first().and_then(|column| column.rows().checked_sub(1)) else {
        return false;
    };
    let is_word =
        |cell: &str| !marks_missing(cell) && !is_number(cell) && split_unit(cell).is_none();
    let mut worded = columns.iter().filter(|column| is_word(column.get(last)));
    let (Some(column), None) = (worded.next(), worded.next()) else { return false };
    let label = column.get(last);
    TOTALS.iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word))
        && column.iter().filter(|&cell| cell == label).count() == 1
}
