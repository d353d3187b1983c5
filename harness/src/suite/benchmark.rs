//! A suite file's `[[benchmark]]` tables.

use std::collections::BTreeSet;

use models::Family;
use strategies::{FUNCTIONS, Space};

use super::node::{LABEL, Node, Parsed, Table, document, is_label, overlay};
use super::parameters::Parameters;
use super::source::Source;
use super::sweep::{self, Case};
use super::{
    Benchmark, MAX_BUDGET, MAX_REPEATS, Scale, Subject, Training, contenders, data, fidelity,
    nesting, program, protocol, published,
};
use crate::error::unknown;
use crate::hashing::sweep_offset;
use crate::learner::LEARNERS;
use crate::plan::MAX_RUNS;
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
    "published",
    "sweep",
    "quick",
];
const FUNCTION_KEYS: &[&str] = &["function", "dimensions", "shift"];
const TRAINING_KEYS: &[&str] =
    &["dataset", "metric", "validation", "test", "refit", "rows", "withheld"];
const SWEPT_KEYS: &[&str] = &["dataset", "function", "dimensions"];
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
    "sweep",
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
        let mut found = swept(&table, None, seed, roster)?;
        if let Some(quick) = table.optional("quick", Node::table)? {
            quick.allow(QUICK_KEYS)?;
            let reduced = swept(&table, Some(&quick), seed, roster)?;
            if scale == Scale::Quick {
                found = reduced;
            }
        }
        for benchmark in found {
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
        check_size(benchmarks, &table)?;
    }
    Ok(())
}

/// A few short sweeps can ask for more than memory holds.
fn check_size(benchmarks: &[Benchmark], at: &Table) -> Parsed<()> {
    match benchmarks.iter().map(|benchmark| benchmark.contenders.len()).sum() {
        ..=MAX_RUNS => Ok(()),
        _ => Err(at.node.error(format!("this takes the suite past the limit of {MAX_RUNS} runs"))),
    }
}

/// One benchmark for each case of the table's sweep.
fn swept(
    declared: &Table,
    quick: Option<&Table>,
    seed: u64,
    roster: &Roster,
) -> Parsed<Vec<Benchmark>> {
    let mut sweeping = declared.clone();
    overlay(&mut sweeping.entries, quick.and_then(|quick| quick.get("sweep")).as_slice());
    let cases = sweep::cases(&sweeping, SWEPT_KEYS)?;
    if let Some(node) = quick.and_then(|quick| quick.get("sweep")) {
        let keys = |cases: &[Case]| cases[0].iter().map(|swept| swept.key.to_owned()).collect();
        let declared: Vec<String> = keys(&sweep::cases(declared, SWEPT_KEYS)?);
        if keys(&cases) != declared {
            return Err(node.error("a quick sweep must have the same keys as the benchmark's"));
        }
    }
    let mut benchmarks = Vec::new();
    for case in &cases {
        let mut table = declared.clone();
        overlay(&mut table.entries, case);
        let mut benchmark = parse(&table, quick, seed, roster)?;
        set_apart(&mut benchmark, case)?;
        if let Some(node) = table.get("published").filter(|_| quick.is_none()) {
            benchmark.published = published::parse(&node, &benchmark, case, &cases)?;
        }
        benchmarks.push(benchmark);
        check_size(&benchmarks, declared)?;
    }
    Ok(benchmarks)
}

/// Gives a member of a sweep its own name and its own luck.
fn set_apart(benchmark: &mut Benchmark, case: &Case) -> Parsed<()> {
    let values: Vec<String> = case.iter().map(sweep::text).collect::<Parsed<_>>()?;
    for (node, value) in case.iter().zip(&values) {
        benchmark.name += &format!("-{value}{}", if node.key == "dimensions" { "d" } else { "" });
        if !is_label(&benchmark.name) {
            return Err(node.error(format!("with this value, the benchmark lacks {LABEL}")));
        }
    }
    if !values.is_empty() {
        benchmark.seed = benchmark.seed.wrapping_add(sweep_offset(&values));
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
                    withheld: withheld(&table, &space)?,
                    data,
                    protocol,
                    refits: protocol::refits(&table)?,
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
    let reproduction = table.optional("reproduction", Node::switch)?.unwrap_or(false);
    let has_weights = matches!(&subject, Subject::Training(training)
        if matches!(training.learner.family, Family::Mlp | Family::Cnn));
    let (list, name) = (table.require("strategies")?, table.require("name")?.label()?);
    let contenders = contenders::parse(&list, roster)?;
    if contenders.iter().any(|c| c.info.fresh_weights) && !(reproduction && has_weights) {
        return Err(list.error(format!(
            "`fresh_weights` is unfair to the other strategies, so `{name}` must be an mlp or cnn with `reproduction = true`"
        )));
    }
    if let Some(node) = table.get("withheld").filter(|_| !reproduction) {
        return Err(node.error("`withheld` copies a flaw, so it needs `reproduction = true`"));
    }
    Ok(Benchmark {
        declared_name: name.clone(),
        name,
        place: table.node.place(),
        seed: seed.wrapping_add(table.optional("seed_offset", parse_seed)?.unwrap_or(0)),
        scale: if quick.is_some() { Scale::Quick } else { Scale::Paper },
        reproduction,
        published: None,
        subject,
        space,
        fidelity,
        budgets: budgets.into_iter().collect(),
        repeats: table.optional("repeats", |node| node.count(1..=MAX_REPEATS))?.unwrap_or(1),
        contenders,
    })
}

fn withheld(table: &Table, space: &Space) -> Parsed<Vec<String>> {
    let searched = |node: &Node| match node.text()? {
        name if space.names().any(|other| other == name) => Ok(name.to_owned()),
        name => Err(node.error(unknown("searched parameter", name, space.names()))),
    };
    table.optional("withheld", Node::list)?.iter().flatten().map(searched).collect()
}

fn parse_seed(node: &Node) -> Parsed<u64> {
    u64::try_from(node.integer()?).map_err(|_| node.must_be("at least 0"))
}
