//! The target column, and whether it holds numbers or classes.

use super::column::{Context, Role, spell};
use super::notes::Notes;
use super::{Values, categories, dates, numbers};
use crate::Task;
use crate::parse::number::is_number;
use crate::parse::table::{Cells, Texts, quoted};

/// Whole numbers are taken for classes if there are at most this many, with five rows for each.
const FEW_CLASSES: usize = 20;

pub(super) fn read(
    context: &Context,
    index: usize,
    role: Role,
    notes: &mut Notes,
) -> Result<(Values, Task), String> {
    let (name, cells) = &context.table.columns[index];
    let task = context.layout.task.or(match role {
        Role::Categorical => Some(Task::Classification),
        Role::Numeric => Some(Task::Regression),
        Role::Inferred | Role::Ignored => None,
    });
    let values = match (task, cells) {
        (_, Cells::Unsupported(what)) => {
            return Err(format!(
                "the target {} holds {what}, which cannot be predicted",
                quoted(name)
            ));
        }
        (Some(Task::Classification), Cells::Text(texts)) if role != Role::Categorical => {
            categories::folded(context, name, texts, notes)
        }
        (Some(Task::Classification), _) => context.read(index, Role::Categorical, notes)?,
        (Some(Task::Regression), _) if role == Role::Numeric => context.read(index, role, notes)?,
        (Some(Task::Regression), Cells::Text(texts)) => quantities(context, name, texts, notes)?,
        (Some(Task::Regression), Cells::Nominal { levels, codes }) => {
            quantities(context, name, &spell(levels, codes)?, notes)?
        }
        _ => context.read(index, Role::Inferred, notes)?,
    };
    if values.missing() == context.table.rows {
        return Err(format!("the target {} is missing in every row", quoted(name)));
    }
    if matches!(values, Values::Dates(_)) {
        notes.remark(name, "dates and times become days since 1970");
    }
    if let Some(task) = task {
        return Ok((values, task));
    }
    let values = match values {
        Values::Numbers(numbers) if !context.table.declares_kinds && are_classes(&numbers) => {
            categories::of_numbers(&numbers)
        }
        values => values,
    };
    let (task, inferred) = match &values {
        Values::Categories { levels, .. }
            if categories::are_rare(levels, context.table.rows - values.missing()) =>
        {
            let word = levels.iter().find(|level| !is_number(level)).unwrap_or(&levels[0]);
            return Err(format!(
                "the target {} has {} different values, too many for classes, and {} is no number; \
                 correct such cells, list the column in `numeric` to drop their rows, or set `task`",
                quoted(name),
                levels.len(),
                quoted(word)
            ));
        }
        Values::Categories { levels, .. } => (
            Task::Classification,
            format!("has {} classes, so this is classification", levels.len()),
        ),
        _ => (Task::Regression, "holds numbers, so this is regression".into()),
    };
    notes.say(format!("the target {} {inferred} (see `task`)", quoted(name)));
    Ok((values, task))
}

fn quantities(
    context: &Context,
    name: &str,
    texts: &Texts,
    notes: &mut Notes,
) -> Result<Values, String> {
    if let Some(values) = numbers::read(context, name, texts, notes)? {
        return context.check_numbers(name, Values::Numbers(values), Role::Inferred);
    }
    if let Some(days) = dates::read(context, name, texts, notes)? {
        return Ok(Values::Dates(days));
    }
    let (row, cell) = context.present(texts).find(|(_, cell)| !is_number(cell)).unwrap_or_default();
    let problem = "is not a number, as the target of a regression must be; correct it, give it in \
                   `missing`, or choose the `task` and a metric of classification";
    Err(context.fault(name, row, cell, problem))
}

fn are_classes(numbers: &[f64]) -> bool {
    let (mut distinct, mut rows) = (Vec::new(), 0);
    for &number in numbers.iter().filter(|number| !number.is_nan()) {
        if !distinct.contains(&number) {
            distinct.push(number);
        }
        if number.fract() != 0.0 || distinct.len() > FEW_CLASSES {
            return false;
        }
        rows += 1;
    }
    distinct.len() <= 2 || rows >= 5 * distinct.len()
}
