//! `harness list`. The text is made from the JSON, so that the two cannot differ.

use datasets::Store;
use serde_json::{Value as Json, json};
use strategies::FUNCTIONS;

use crate::cli::ListArgs;
use crate::evaluator::open_store;
use crate::external;
use crate::journal::Parameter;
use crate::learner::{LEARNERS, Setting};
use crate::roster::Roster;
use crate::suite::{BUILT_IN, Scale, Suite};
use crate::text::{columns, print};

/// Each section's key, its title, and the fields that the text shows.
const SECTIONS: [(&str, &str, &[&str]); 6] = [
    ("suites", "Suites", &["name", "summary"]),
    ("benchmarks", "Benchmarks", &["name", "suite", "problem", "space"]),
    ("strategies", "Strategies", &["name", "summary"]),
    ("models", "Models", &["name", "summary"]),
    ("functions", "Test functions", &["name", "dimensions"]),
    ("datasets", "Data sets", &["name", "task", "found"]),
];

pub fn execute(args: &ListArgs, roster: &Roster) -> anyhow::Result<()> {
    let listing = listing(&open_store(&args.data)?, roster)?;
    print(&if args.json {
        format!("{listing:#}\n")
    } else {
        SECTIONS.map(|section| text(&listing, section)).join("\n")
    })
}

fn listing(store: &Store, roster: &Roster) -> anyhow::Result<Json> {
    let mut suites = vec![json!({ "name": "all", "summary": "every suite below but the last" })];
    let mut benchmarks = Vec::new();
    for (name, summary, _) in BUILT_IN {
        suites.push(json!({ "name": name, "summary": summary }));
        benchmarks.extend(Suite::load(name, Scale::Paper, None, roster)?.benchmarks.iter().map(
            |benchmark| {
                json!({
                    "name": benchmark.name,
                    "suite": name,
                    "model": benchmark.model(),
                    "problem": benchmark.problem_name(),
                    "reproduction": benchmark.reproduction,
                    "space": Parameter::list(&benchmark.space),
                })
            },
        ));
    }
    let strategies = roster.0.iter().map(|member| {
        let options = member.defaults.iter().map(|(name, default)| {
            let (help, choices) =
                member.doc(name).map_or(("", &[][..]), |doc| (doc.help, doc.choices));
            let accepts = (!choices.is_empty()).then(|| choices.join(" or "));
            json!({ "name": name, "default": default, "accepts": accepts, "help": help })
        });
        json!({
            "name": member.name,
            "summary": member.summary,
            "depends_on_budget": member.plain.depends_on_budget(),
            "options": options.collect::<Json>(),
        })
    });
    let strategies = strategies.chain([external::listing()]);
    let setting = |setting: &Setting| {
        let default = setting.default_value().map_or(json!(setting.default), |value| json!(value));
        json!({ "name": setting.name, "default": default, "accepts": setting.accepts(), "help": setting.help })
    };
    let models = LEARNERS.iter().map(|learner| {
        json!({ "name": learner.name, "summary": learner.summary, "settings": learner.settings.iter().map(setting).collect::<Json>() })
    });
    let functions = FUNCTIONS.iter().map(|function| {
        let mut dimensions = vec![function.dimensions.start(), function.dimensions.end()];
        dimensions.dedup();
        json!({ "name": function.name, "dimensions": dimensions, "minimum": function.minimum })
    });
    Ok(json!({
        "suites": suites,
        "benchmarks": benchmarks,
        "strategies": strategies.collect::<Json>(),
        "models": models.collect::<Json>(),
        "functions": functions.collect::<Json>(),
        "datasets": super::data::catalogue(store),
    }))
}

fn text(listing: &Json, (key, title, fields): (&str, &str, &[&str])) -> String {
    let mut rows = Vec::new();
    for item in items(&listing[key]) {
        rows.push(fields.iter().map(|&field| cell(&item[field])).collect());
        for option in items(&item["options"]).chain(items(&item["settings"])) {
            let accepts = option["accepts"]
                .as_str()
                .map(|accepts| format!(" ({accepts})"))
                .unwrap_or_default();
            let name = format!("  {} = {}", cell(&option["name"]), cell(&option["default"]));
            rows.push(vec![name, format!("  {}{accepts}", cell(&option["help"]))]);
        }
    }
    format!("{title}\n{}", columns(&rows))
}

fn items(list: &Json) -> impl Iterator<Item = &Json> {
    list.as_array().into_iter().flatten()
}

fn cell(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Object(parameter) => cell(&parameter["name"]),
        Json::Array(list) => {
            let separator = if list.iter().all(Json::is_number) { " to " } else { ", " };
            list.iter().map(cell).collect::<Vec<_>>().join(separator)
        }
        other => other.to_string(),
    }
}
