//! A suite file's `[[benchmark]]` tables.

use std::collections::BTreeSet;

use datasets::{CATALOGUE, Layout, Task};
use models::{Family, Metric};
use strategies::FUNCTIONS;

use super::node::{Node, Parsed, Table, document, overlay};
use super::parameters::Parameters;
use super::source::Source;
use super::{
    Benchmark, Data, MAX_BUDGET, MAX_REPEATS, Scale, Subject, Training, contenders, fidelity,
    nesting, program, protocol,
};
use crate::error::unknown;
use crate::learner::{LEARNERS, Learner};
use crate::roster::Roster;

const COMMON_KEYS: &[&str] = &[
    "name",
    "model",
    "budgets",
    "repeats",
    "strategies",
    "space",
    "nesting",
    "fidelity",
    "reproduction",
    "quick",
];
const FUNCTION_KEYS: &[&str] = &["function", "dimensions", "shift"];
const TRAINING_KEYS: &[&str] = &["dataset", "metric", "validation", "test", "rows"];
const FILE_KEYS: &[&str] = &["target", "categorical", "ignore", "views"];
const QUICK_KEYS: &[&str] = &[
    "budgets",
    "repeats",
    "strategies",
    "space",
    "fixed",
    "fidelity",
    "validation",
    "test",
    "rows",
];

/// Adds a file's benchmarks at `scale`, having checked them at both scales.
pub fn parse_file(
    source: &Source,
    scale: Scale,
    roster: &Roster,
    benchmarks: &mut Vec<Benchmark>,
) -> Parsed<()> {
    let document = document(source)?;
    let root = Node::root(source, &document).table()?;
    root.allow(&["seed", "strategies", "benchmark"])?;
    root.optional("strategies", |list| contenders::parse(list, roster))?;
    let seed = |node: &Node| u64::try_from(node.integer()?).map_err(|_| node.must_be("at least 0"));
    let seed = root.optional("seed", seed)?.unwrap_or(0);
    let list = root
        .get("benchmark")
        .ok_or_else(|| root.node.error("a suite needs at least one [[benchmark]]"))?;
    if list.table().is_ok() {
        return Err(list.error("write [[benchmark]], with two brackets on each side"));
    }
    for node in list.filled_list()? {
        let mut table = node.table()?;
        if table.get("strategies").is_none() {
            table.entries.extend(root.get("strategies"));
        }
        let mut benchmark = parse(&table, None, seed, roster)?;
        if let Some(quick) = table.optional("quick", Node::table)? {
            quick.allow(QUICK_KEYS)?;
            let reduced = parse(&table, Some(&quick), seed, roster)?;
            if scale == Scale::Quick {
                benchmark = reduced;
            }
        }
        // Names become file names, and some file systems ignore case.
        if let Some(first) =
            benchmarks.iter().find(|other| other.name.eq_ignore_ascii_case(&benchmark.name))
        {
            let message = format!(
                "the name `{}` is taken by the benchmark at {}",
                benchmark.name, first.place
            );
            return Err(table.require("name")?.error(message));
        }
        benchmarks.push(benchmark);
    }
    Ok(())
}

fn parse(declared: &Table, quick: Option<&Table>, seed: u64, roster: &Roster) -> Parsed<Benchmark> {
    let mut table = declared.clone();
    overlay(&mut table.entries, quick.map_or(&[], |quick| &quick.entries));
    table.allow(
        &[COMMON_KEYS, TRAINING_KEYS, FILE_KEYS, FUNCTION_KEYS, program::KEYS, &["fixed"]].concat(),
    )?;
    let parameters = Parameters::read(declared, quick)?;
    let model = table.require("model")?;
    let (subject, space) = match model.text()? {
        "function" => {
            refuse(
                &table,
                &[TRAINING_KEYS, FILE_KEYS, program::KEYS, &["fixed"]].concat(),
                "a test function",
            )?;
            let function = table.require("function")?.one_of("function", FUNCTIONS, |f| f.name)?;
            let dimensions =
                table.optional("dimensions", |node| node.count(function.dimensions.clone()))?;
            let shift = table.optional("shift", Node::switch)?.unwrap_or(false);
            (Subject::Function { function, shift }, parameters.of_function(function, dimensions)?)
        }
        "command" => {
            refuse(&table, &[TRAINING_KEYS, FILE_KEYS, FUNCTION_KEYS].concat(), "a command")?;
            let (fixed, space) = parameters.of_script()?;
            (Subject::Script(program::script(&table, fixed, &space)?), space)
        }
        name => {
            let names = LEARNERS.iter().map(|learner| learner.name).chain(["function", "command"]);
            let learner = LEARNERS.iter().find(|learner| learner.name == name);
            let learner = learner.ok_or_else(|| model.error(unknown("model", name, names)))?;
            refuse(&table, &[FUNCTION_KEYS, program::KEYS].concat(), "a built-in model")?;
            let (data, metric) = data_and_metric(&table, learner)?;
            let (settings, space) = parameters.of_learner(learner)?;
            let protocol = protocol::parse(&table)?;
            (
                Subject::Training(Box::new(Training { learner, settings, data, protocol, metric })),
                space,
            )
        }
    };
    let space = match table.get("nesting") {
        Some(node) => nesting::apply(&node, space)?,
        None => space,
    };
    let fidelity = table.optional("fidelity", |node| fidelity::parse(node, &subject, &space))?;
    let (fidelity, space) = match fidelity {
        Some((setting, levels)) => (Some(setting), space.with_fidelity(levels)),
        None => (None, space),
    };
    let budgets = table.require("budgets")?.filled_list()?;
    let budgets: BTreeSet<usize> =
        budgets.iter().map(|budget| budget.count(1..=MAX_BUDGET)).collect::<Parsed<_>>()?;
    Ok(Benchmark {
        name: table.require("name")?.label()?,
        place: table.node.place(),
        seed,
        scale: if quick.is_some() { Scale::Quick } else { Scale::Paper },
        reproduction: table.optional("reproduction", Node::switch)?.unwrap_or(false),
        subject,
        space,
        fidelity,
        budgets: budgets.into_iter().collect(),
        repeats: table.optional("repeats", |node| node.count(1..=MAX_REPEATS))?.unwrap_or(1),
        contenders: contenders::parse(&table.require("strategies")?, roster)?,
    })
}

fn refuse(table: &Table, keys: &[&str], subject: &str) -> Parsed<()> {
    match keys.iter().find_map(|key| table.get(key)) {
        Some(entry) => Err(entry.error(format!("`{}` does not apply to {subject}", entry.key))),
        None => Ok(()),
    }
}

fn data_and_metric(table: &Table, learner: &Learner) -> Parsed<(Data, Metric)> {
    let dataset = table.require("dataset")?;
    let written = dataset.text()?;
    let metric = table
        .optional("metric", |node| node.one_of("metric", Metric::ALL, |m| m.name()).copied())?;
    let at_metric = table.get("metric").unwrap_or(dataset);
    let (data, metric) = if written.starts_with("openml") && written.contains(':') {
        return Err(dataset.error(
            "the harness does not download from OpenML; save the data as CSV and give its path",
        ));
    } else if written.contains(['.', '/', '\\']) {
        let metric = metric.or((learner.family == Family::Svm).then_some(Metric::ErrorRate));
        let metric = metric.ok_or_else(|| {
            dataset.error(
                "a file needs a `metric`, which says whether its target holds numbers or classes",
            )
        })?;
        let names = |key| -> Parsed<Vec<String>> {
            let items = table.optional(key, Node::list)?.unwrap_or_default();
            items.iter().map(|item| item.text().map(str::to_owned)).collect()
        };
        let target = table.require("target")?.text()?.into();
        let layout = Layout {
            target,
            task: metric.task(),
            categorical: names("categorical")?,
            ignore: names("ignore")?,
            views: names("views")?,
        };
        (
            Data::File {
                written: written.into(),
                path: dataset.source.folder.join(written),
                layout,
            },
            metric,
        )
    } else {
        let entry = dataset.one_of("data set", CATALOGUE, |entry| entry.name)?;
        refuse(table, FILE_KEYS, "a data set of the catalogue")?;
        let metric = metric.unwrap_or(if entry.task == Task::Regression {
            Metric::Rmse
        } else {
            Metric::ErrorRate
        });
        if metric.task() != entry.task {
            let suitable: Vec<_> =
                Metric::ALL.iter().filter(|m| m.task() == entry.task).map(|m| m.name()).collect();
            return Err(at_metric.error(format!(
                "`{}` cannot score {written}; use {}",
                metric.name(),
                suitable.join(" or ")
            )));
        }
        (Data::Catalogue(entry), metric)
    };
    let has_images = matches!(data, Data::Catalogue(entry) if entry.has_images());
    let at_fault = if learner.family == Family::Cnn { dataset } else { at_metric };
    learner.family.check(metric, has_images).map_err(|error| at_fault.error(error))?;
    Ok((data, metric))
}
