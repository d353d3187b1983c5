//! `harness data`.

use std::path::Path;

use datasets::{CATALOGUE, ColumnSummary, DataError, Source, Store, Whereabouts};
use serde_json::{Value as Json, json};

use crate::cli::{DataAction, DataCommand};
use crate::error::BadInput;
use crate::evaluator::open_store;
use crate::text::{columns, counted, print, printable, rounded};

pub fn execute(args: &DataCommand) -> anyhow::Result<()> {
    let store = open_store(&args.data)?;
    match &args.action {
        DataAction::List { json: true } => print(&format!("{:#}\n", catalogue(&store))),
        DataAction::List { json: false } => list(&store),
        DataAction::Fetch { sources } => fetch(&store, sources),
        DataAction::Show { source, json, table } => {
            let description = store.describe(&parse(source)?, &table.layout()?).map_err(refusal)?;
            description.notices.iter().for_each(|notice| eprintln!("note: {}", printable(notice)));
            if *json {
                return print(&format!("{:#}\n", json!(description)));
            }
            let mut rows =
                vec![["column", "kind", "missing", "mean or levels"].map(String::from).to_vec()];
            rows.extend(description.columns.iter().map(column));
            let size = format!(
                "{}, {}",
                counted(description.rows, "row"),
                counted(description.columns.len(), "column")
            );
            let target =
                description.target.map(|name| format!("; the target is {}", printable(&name)));
            let mark = description.mark.map(|mark| format!("; {mark}"));
            print(&format!(
                "{size}{}{}\n{}",
                target.unwrap_or_default(),
                mark.unwrap_or_default(),
                columns(&rows)
            ))
        }
    }
}

pub fn parse(source: &str) -> Result<Source, BadInput> {
    Source::parse(source, Path::new("")).map_err(|error| BadInput(error.to_string()))
}

/// A server or a disk that fails is not the caller's mistake.
pub fn refusal(error: DataError) -> anyhow::Error {
    match error {
        DataError::Unavailable { .. } | DataError::Cache(_) => error.into(),
        _ => BadInput(error.to_string()).into(),
    }
}

pub fn catalogue(store: &Store) -> Json {
    let entry = |entry: &'static datasets::Entry| {
        let found = store.whereabouts(entry);
        json!({
            "name": entry.name,
            "task": entry.task,
            "target": entry.target,
            "found": found.to_string(),
            "at_hand": found.is_at_hand(),
            "remedy": match found { Whereabouts::Manual(remedy) => Some(remedy), _ => None },
            "mark": entry.mark,
            "files": entry.files,
            "source": entry.source,
            "licence": entry.licence,
            "citation": entry.citation,
        })
    };
    CATALOGUE.iter().map(entry).collect()
}

fn list(store: &Store) -> anyhow::Result<()> {
    let fields = ["name", "task", "found", "mark"];
    let mut rows = vec![["name", "task", "found", ""].map(String::from).to_vec()];
    for entry in catalogue(store).as_array().into_iter().flatten() {
        rows.push(fields.map(|field| entry[field].as_str().unwrap_or_default().into()).to_vec());
    }
    let cache = store.settings().cache_dir.as_deref();
    print(&format!(
        "{}\nCache: {}\n`harness data fetch NAME` gets a set or says how to; --json adds sources, licences and citations.\n",
        columns(&rows),
        cache.map_or("none; set HARNESS_CACHE_DIR".into(), |cache| cache.display().to_string()),
    ))
}

/// One that cannot be had does not keep the others from being fetched.
fn fetch(store: &Store, names: &[String]) -> anyhow::Result<()> {
    let sources = names.iter().map(|name| parse(name)).collect::<Result<Vec<_>, _>>()?;
    let mut last = Ok(());
    for source in &sources {
        match store.fetch(source) {
            Ok(fetched) => {
                fetched.notices.iter().for_each(|notice| eprintln!("note: {}", printable(notice)));
                print(&format!("{source}: {}\n", fetched.origin))?;
            }
            Err(error) => {
                if let Err(earlier) = std::mem::replace(&mut last, Err(refusal(error))) {
                    eprintln!("error: {earlier}");
                }
            }
        }
    }
    last
}

fn column(column: &ColumnSummary) -> Vec<String> {
    const SHOWN_LEVELS: usize = 8;
    let levels =
        column.levels.as_deref().map(|levels| match levels.split_at_checked(SHOWN_LEVELS) {
            Some((first, [_, ..])) => format!("{}, … ({} in all)", first.join(", "), levels.len()),
            _ => levels.join(", "),
        });
    let summary = column.mean.map(rounded).or(levels).unwrap_or_default();
    vec![
        printable(&column.name),
        column.kind.to_string(),
        column.missing.to_string(),
        printable(&summary),
    ]
}
