//! Deciding what a table's columns hold. What could be read in two ways is refused, and whatever is
//! decided is noted.

mod categories;
mod column;
mod dates;
mod names;
mod notes;
mod numbers;
mod set_aside;
mod target;

use self::column::{Context, Role};
pub(crate) use self::names::find;
use self::notes::Notes;
use crate::parse::table::{Cells, MISSING, Table};
use crate::{Kind, Layout, Task};

/// A column's values. A missing one is NaN or [`MISSING`].
pub(crate) enum Values {
    Numbers(Vec<f64>),
    Dates(Vec<f64>),
    /// The levels are sorted.
    Categories {
        levels: Vec<String>,
        codes: Vec<u32>,
    },
    SetAside {
        kind: Kind,
        missing: usize,
    },
}

impl Values {
    fn is_missing(&self, row: usize) -> bool {
        match self {
            Self::Numbers(values) | Self::Dates(values) => values[row].is_nan(),
            Self::Categories { codes, .. } => codes[row] == MISSING,
            Self::SetAside { .. } => true,
        }
    }

    pub fn missing(&self) -> usize {
        match self {
            Self::Numbers(values) | Self::Dates(values) => {
                values.iter().filter(|value| value.is_nan()).count()
            }
            Self::Categories { codes, .. } => codes.iter().filter(|&&code| code == MISSING).count(),
            Self::SetAside { missing, .. } => *missing,
        }
    }
}

/// The columns that are not ignored, in the file's order, without the rows that have no target.
pub(crate) struct Inferred {
    pub columns: Vec<(String, Values)>,
    /// The target's place among the columns.
    pub target: Option<(usize, Task)>,
    /// For each row of the file, whether it is kept.
    pub kept: Vec<bool>,
    pub notices: Vec<String>,
}

/// The publisher of `curated` data has said which columns identify rows, so none is guessed to.
pub(crate) fn infer(mut table: Table, layout: &Layout, curated: bool) -> Result<Inferred, String> {
    let unnamed = names::name_all(&mut table)?;
    let roles = names::roles(&table, layout)?;
    let wanted = layout.target.as_ref().or(table.target.as_ref());
    let target_index = wanted.map(|name| find(&table, name)).transpose()?;
    let mut notes = Notes::new(std::mem::take(&mut table.notices));

    let (mut target, mut kept) = (None, vec![true; table.rows]);
    if let Some(index) = target_index {
        let context = Context::new(&table, layout, curated);
        let (mut values, task) = target::read(&context, index, roles[index], &mut notes)?;
        kept = (0..table.rows).map(|row| !values.is_missing(row)).collect();
        if let Some(first) = kept.iter().position(|&is_kept| !is_kept) {
            notes.say(format!(
                "{} of {} rows have no target and are dropped, the first at {}",
                values.missing(),
                table.rows,
                table.place(first)
            ));
            match &mut values {
                Values::Numbers(numbers) | Values::Dates(numbers) => retain(numbers, &kept),
                Values::Categories { codes, .. } => retain(codes, &kept),
                Values::SetAside { .. } => {}
            }
            drop_rows(&mut table, &kept);
        }
        target = Some((values, task));
    }

    let context = Context::new(&table, layout, curated);
    let features =
        (0..roles.len()).filter(|&i| Some(i) != target_index && roles[i] != Role::Ignored);
    let is_alone = features.count() == 1;
    let (mut columns, mut target_place) = (Vec::new(), None);
    for (index, (name, _)) in table.columns.iter().enumerate() {
        if let Some((values, task)) = target.take_if(|_| Some(index) == target_index) {
            target_place = Some((columns.len(), task));
            columns.push((name.clone(), values));
        } else if roles[index] != Role::Ignored {
            let feature =
                set_aside::Feature { index, role: roles[index], unnamed: unnamed[index], is_alone };
            columns.push((name.clone(), feature.read(&context, &mut notes)?));
        }
    }
    Ok(Inferred { columns, target: target_place, kept, notices: notes.finish() })
}

pub(crate) fn retain<T>(values: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    values.retain(|_| kept.next() == Some(&true));
}

fn drop_rows(table: &mut Table, kept: &[bool]) {
    for (_, cells) in &mut table.columns {
        match cells {
            Cells::Text(texts) => {
                *texts = texts.iter().zip(kept).filter(|(_, kept)| **kept).map(|x| x.0).collect();
            }
            Cells::Numbers(values) | Cells::Dates(values) => retain(values, kept),
            Cells::Nominal { codes, .. } => retain(codes, kept),
            Cells::Unsupported(_) => {}
        }
    }
    retain(&mut table.lines, kept);
    table.rows = kept.iter().filter(|&&is_kept| is_kept).count();
}
