//! Data as it was found, and the checks that make a data set of it.

use crate::dataset::{Column, Features};
use crate::error::unreadable;
use crate::infer::{Inferred, Values, infer, retain};
use crate::parse::limits::{MAX_CELLS, MAX_LEVELS};
use crate::parse::table::{MISSING, Table, quoted};
use crate::{DataError, Dataset, Layout, Mark, Origin, Split, Task};

/// A class with fewer rows is absent from some of the usual five or ten folds.
const RARE_CLASS: usize = 10;

/// How the notice starts that lists a publisher's targets, of which the user must choose one.
pub(crate) const SEVERAL_TARGETS: &str = "it has several targets";

/// A data set, and what a report should say about it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The data.
    pub dataset: Dataset,
    /// The target's name, as the file spells it.
    pub target: String,
    /// As given, or else as inferred.
    pub task: Task,
    /// What was inferred, dropped or set aside.
    pub notices: Vec<String>,
    /// Where it was read from.
    pub origin: Origin,
    /// Why it is not the published original, if it is not.
    pub mark: Option<Mark>,
}

pub(crate) enum Content {
    Table(Table),
    /// With a table of their labels.
    Images(Features, Table),
}

pub(crate) struct Raw {
    /// What to call it in messages.
    pub name: String,
    pub content: Content,
    pub layout: Layout,
    pub given: Vec<Split>,
    pub origin: Origin,
    pub mark: Option<Mark>,
}

impl Content {
    pub fn table_mut(&mut self) -> &mut Table {
        let (Self::Table(table) | Self::Images(_, table)) = self;
        table
    }

    /// The table's columns, and any images, without the rows that have no target.
    pub fn infer(
        self,
        layout: &Layout,
        origin: Origin,
    ) -> Result<(Inferred, Option<Features>), String> {
        let (table, mut images) = match self {
            Self::Table(table) => (table, None),
            Self::Images(images, table) => (table, Some(images)),
        };
        let inferred = infer(table, layout, origin != Origin::File)?;
        if let Some(Features::Images { side, pixels, .. }) = &mut images
            && inferred.kept.contains(&false)
        {
            let mut images: Vec<&[u8]> = pixels.chunks(*side * *side).collect();
            retain(&mut images, &inferred.kept);
            *pixels = images.concat();
        }
        Ok((inferred, images))
    }
}

impl Raw {
    pub fn load(self) -> Result<Loaded, DataError> {
        let name = self.name.clone();
        self.assemble().map_err(unreadable(&name))
    }

    fn assemble(self) -> Result<Loaded, String> {
        let (inferred, images) = self.content.infer(&self.layout, self.origin)?;
        let Inferred { mut columns, target, kept, mut notices } = inferred;
        let Some((place, task)) = target else {
            let names: Vec<_> = columns.iter().take(40).map(|(name, _)| quoted(name)).collect();
            let more = if columns.len() > names.len() { ", …" } else { "" };
            let several = notices.iter().find(|notice| notice.starts_with(SEVERAL_TARGETS));
            let hint = several.map(|notice| format!("; {notice}")).unwrap_or_default();
            return Err(format!(
                "needs a `target`{hint}; its columns are {}{more}",
                names.join(", ")
            ));
        };
        let (target_name, values) = columns.remove(place);
        notices.extend(check_target(&target_name, &values)?);
        let target = into_column(values).ok_or("has no target")?;

        let usable = columns.into_iter().filter_map(|(name, v)| Some((name, into_column(v)?)));
        let (names, columns): (Vec<String>, Vec<Column>) = usable.unzip();
        let views = self.layout.views.iter().map(|prefix| view(&names, prefix));
        let dataset = Dataset {
            views: views.collect::<Result<_, _>>()?,
            features: images.unwrap_or(Features::Table(columns)),
            target,
            given: renumber(self.given, &kept),
        };
        if dataset.features() == 0 {
            let why: String = notices.iter().map(|notice| format!("; {notice}")).collect();
            return Err(format!("has no column left to predict the target from{why}"));
        }
        check_encoded_size(&dataset, &names)?;
        let (origin, mark) = (self.origin, self.mark);
        Ok(Loaded { dataset, target: target_name, task, notices, origin, mark })
    }
}

fn into_column(values: Values) -> Option<Column> {
    match values {
        Values::Numbers(values) | Values::Dates(values) => Some(Column::Numbers(values)),
        Values::Categories { levels, codes } => {
            Some(Column::Categories { codes, levels: levels.len() })
        }
        Values::SetAside { .. } => None,
    }
}

/// Refuses a target that cannot be learned, and warns of one that hardly can.
fn check_target(name: &str, values: &Values) -> Result<Option<String>, String> {
    let name = quoted(name);
    let (levels, codes) = match values {
        Values::Categories { levels, codes } => (levels, codes),
        Values::Numbers(values) if values.iter().all(|value| *value == values[0]) => {
            return Ok(Some(format!("the target {name} is {} in every row", values[0])));
        }
        _ => return Ok(None),
    };
    if let [only] = &levels[..] {
        return Err(format!("the target {name} has only one class, {}", quoted(only)));
    }
    if levels.len() > MAX_LEVELS {
        return Err(format!(
            "the target {name} has {} classes, more than the limit of {MAX_LEVELS}; \
             check `target` and `task`",
            levels.len()
        ));
    }
    let mut sizes = vec![0; levels.len()];
    codes.iter().for_each(|&code| sizes[code as usize] += 1);
    let rarest = sizes.iter().zip(levels).min().filter(|(size, _)| **size < RARE_CLASS);
    Ok(rarest.map(|(size, level)| {
        format!(
            "the rarest class, {}, has {size} of the rows, so some splits may not score or train on it",
            quoted(level)
        )
    }))
}

fn view(names: &[String], prefix: &str) -> Result<Vec<usize>, String> {
    let features: Vec<_> = (0..names.len()).filter(|&i| names[i].starts_with(prefix)).collect();
    if features.is_empty() {
        return Err(format!("has no feature whose name starts with {prefix:?}, as `views` says"));
    }
    Ok(features)
}

/// Splits count the file's rows, of which some may have been dropped.
fn renumber(mut given: Vec<Split>, kept: &[bool]) -> Vec<Split> {
    let mut next = 0..;
    let number = |&is_kept: &bool| if is_kept { next.next().unwrap_or(MISSING) } else { MISSING };
    let numbers: Vec<u32> = kept.iter().map(number).collect();
    for rows in given.iter_mut().flat_map(|split| [&mut split.train, &mut split.score]) {
        rows.iter_mut().for_each(|row| *row = numbers[*row as usize]);
        rows.retain(|&row| row != MISSING);
    }
    given
}

fn check_encoded_size(dataset: &Dataset, names: &[String]) -> Result<(), String> {
    let (rows, inputs) = (dataset.rows(), dataset.inputs());
    let Features::Table(columns) = &dataset.features else { return Ok(()) };
    let widest = columns.iter().map(Column::width).zip(names).max();
    match widest.filter(|_| rows.saturating_mul(inputs) > MAX_CELLS) {
        None => Ok(()),
        Some((width, name)) => Err(format!(
            "its {rows} rows would have {inputs} inputs each once encoded, more than the limit of \
             {MAX_CELLS} values; list {}, which gives {width} of them, in `ignore`",
            quoted(name)
        )),
    }
}
