//! A suite file's `[[benchmark]]` tables.

use std::collections::BTreeSet;

use strategies::FUNCTIONS;

use super::node::{Node, Parsed, Table, document, overlay};
use super::parameters::Parameters;
use super::source::Source;
use super::{
    Benchmark, MAX_BUDGET, MAX_REPEATS, Scale, Subject, Training, contenders, data, fidelity,
    nesting, program, protocol,
};
use crate::error::unknown;
use crate::learner::LEARNERS;
use crate::roster::Roster;

const COMMON_KEYS: &[&str] = &[
    "name",
    "seed_offset",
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
    replaced_seed: Option<u64>,
    roster: &Roster,
    benchmarks: &mut Vec<Benchmark>,
) -> Parsed<()> {
    let document = document(source)?;
    let root = Node::root(source, &document).table()?;
    root.allow(&["seed", "strategies", "benchmark"])?;
    root.optional("strategies", |list| contenders::parse(list, roster))?;
    let seed = root.optional("seed", parse_seed)?;
    let seed = replaced_seed.or(seed).unwrap_or(0);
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
    let (mut table, layout_keys) = (declared.clone(), data::layout_keys());
    overlay(&mut table.entries, quick.map_or(&[], |quick| &quick.entries));
    table.allow(
        &[COMMON_KEYS, TRAINING_KEYS, &layout_keys, FUNCTION_KEYS, program::KEYS, &["fixed"]]
            .concat(),
    )?;
    let parameters = Parameters::read(declared, quick)?;
    let model = table.require("model")?;
    let (subject, space) = match model.text()? {
        "function" => {
            table.refuse(
                &[TRAINING_KEYS, &layout_keys, program::KEYS, &["fixed"]].concat(),
                "a test function",
            )?;
            let function = table.require("function")?.one_of("function", FUNCTIONS, |f| f.name)?;
            let dimensions =
                table.optional("dimensions", |node| node.count(function.dimensions.clone()))?;
            let shift = table.optional("shift", Node::switch)?.unwrap_or(false);
            (Subject::Function { function, shift }, parameters.of_function(function, dimensions)?)
        }
        "command" => {
            table.refuse(&[TRAINING_KEYS, &layout_keys, FUNCTION_KEYS].concat(), "a command")?;
            let (fixed, space) = parameters.of_script()?;
            (Subject::Script(program::script(&table, fixed, &space)?), space)
        }
        name => {
            let names = LEARNERS.iter().map(|learner| learner.name).chain(["function", "command"]);
            let learner = LEARNERS.iter().find(|learner| learner.name == name);
            let learner = learner.ok_or_else(|| model.error(unknown("model", name, names)))?;
            table.refuse(&[FUNCTION_KEYS, program::KEYS].concat(), "a built-in model")?;
            let (data, metric) = data::parse(&table, learner)?;
            let (settings, space) = parameters.of_learner(learner)?;
            let protocol = protocol::parse(&table)?;
            let takes_own_splits = matches!(data.source, datasets::Source::OpenMlTask(_))
                && table.get("validation").is_none()
                && protocol.test != Some(datasets::TestRows::Given);
            (
                Subject::Training(Box::new(Training {
                    learner,
                    settings,
                    data,
                    protocol,
                    takes_own_splits,
                    metric,
                })),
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
        seed: seed.wrapping_add(table.optional("seed_offset", parse_seed)?.unwrap_or(0)),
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

fn parse_seed(node: &Node) -> Parsed<u64> {
    u64::try_from(node.integer()?).map_err(|_| node.must_be("at least 0"))
}
