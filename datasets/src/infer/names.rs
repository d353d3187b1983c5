//! Matching the names in a layout with a table's columns.

use std::collections::HashSet;

use super::column::Role;
use super::notes::list;
use crate::Layout;
use crate::parse::table::{Table, quoted};

/// Gives each unnamed column a name, and says which had none, or only the one that pandas gives
/// its index.
pub(super) fn name_all(table: &mut Table) -> Result<Vec<bool>, String> {
    let (mut unnamed, mut seen) = (Vec::new(), HashSet::new());
    for (index, (name, _)) in table.columns.iter_mut().enumerate() {
        let by_pandas = name.starts_with("Unnamed: ") || name.starts_with("__index_level_");
        unnamed.push(name.is_empty() || by_pandas);
        if name.is_empty() {
            *name = format!("unnamed{}", index + 1);
        }
        if !seen.insert(name.clone()) {
            return Err(format!(
                "two columns are named {}; rename one, or check `header`",
                quoted(name)
            ));
        }
    }
    Ok(unnamed)
}

/// The column of this name, or else the only one that has it in another letter case.
pub(crate) fn find(table: &Table, wanted: &str) -> Result<usize, String> {
    let names = || table.columns.iter().map(|(name, _)| name.as_str());
    if let Some(index) = names().position(|name| name == wanted) {
        return Ok(index);
    }
    let fold = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let folded = fold(wanted);
    let alike: Vec<_> = names().enumerate().filter(|(_, name)| fold(name) == folded).collect();
    let wanted = quoted(wanted);
    match alike[..] {
        [(index, _)] => Ok(index),
        [] => Err(format!("has no column {wanted}; its columns are {}", list(names(), 40))),
        _ => Err(format!(
            "{wanted} could be any of the columns {}; give the letter case exactly",
            list(alike.iter().map(|&(_, name)| name), 40)
        )),
    }
}

pub(super) fn roles(table: &Table, layout: &Layout) -> Result<Vec<Role>, String> {
    let mut roles = vec![Role::Inferred; table.columns.len()];
    for (names, role) in [
        (&layout.categorical, Role::Categorical),
        (&layout.numeric, Role::Numeric),
        (&layout.ignore, Role::Ignored),
    ] {
        for name in names {
            let before = std::mem::replace(&mut roles[find(table, name)?], role);
            if (before, role) == (Role::Categorical, Role::Numeric) {
                return Err(format!("{} is in both `categorical` and `numeric`", quoted(name)));
            }
        }
    }
    Ok(roles)
}
