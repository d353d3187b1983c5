//! The flags that narrow or change a suite.

use std::collections::BTreeSet;

use super::{Benchmark, Suite};
use crate::cli::SuiteArgs;
use crate::contender::Contender;
use crate::error::{BadInput, unknown};
use crate::roster::Roster;

/// Applies `--only`, `--strategies`, `--budgets` and `--repeats`.
pub fn select(suite: &mut Suite, args: &SuiteArgs, roster: &Roster) -> Result<(), BadInput> {
    let names = suite.benchmarks.iter().flat_map(|b| [&*b.name, &*b.declared_name]);
    let names: BTreeSet<&str> = names.collect();
    if let Some(name) = args.only.iter().find(|name| !names.contains(name.as_str())) {
        return Err(BadInput(format!("--only: {}", unknown("benchmark", name, names))));
    }
    let is_wanted =
        |b: &Benchmark| args.only.contains(&b.name) || args.only.contains(&b.declared_name);
    suite.benchmarks.retain(|benchmark| args.only.is_empty() || is_wanted(benchmark));

    let labels = suite.benchmarks.iter().flat_map(|b| &b.contenders).flat_map(answers_to);
    let known: BTreeSet<&str> = labels.chain(roster.0.iter().map(|member| member.name)).collect();
    if let Some(name) = args.strategies.iter().find(|name| !known.contains(name.as_str())) {
        return Err(BadInput(format!("--strategies: {}", unknown("strategy", name, known))));
    }

    for benchmark in &mut suite.benchmarks {
        if !args.strategies.is_empty() {
            let wanted: BTreeSet<&String> = args.strategies.iter().collect();
            let mut found: Vec<_> =
                wanted.iter().flat_map(|name| contenders(benchmark, name, roster)).collect();
            let mut labels = BTreeSet::new();
            found.retain(|contender| labels.insert(contender.label().to_owned()));
            benchmark.contenders = found;
        }
        if !args.budgets.is_empty() {
            benchmark.budgets =
                BTreeSet::from_iter(args.budgets.iter().copied()).into_iter().collect();
        }
        benchmark.repeats = args.repeats.unwrap_or(benchmark.repeats);
    }
    Ok(())
}

/// Its label, and that of its sweep.
fn answers_to(contender: &Contender) -> impl Iterator<Item = &str> {
    let sweep = contender.info.swept.as_ref().map(|swept| swept.sweep.as_str());
    [contender.label()].into_iter().chain(sweep)
}

/// The benchmark's own entries of that label, or else the strategy of that name.
fn contenders(benchmark: &Benchmark, name: &str, roster: &Roster) -> Vec<Contender> {
    let is_named = |contender: &&Contender| answers_to(contender).any(|label| label == name);
    let own: Vec<Contender> = benchmark.contenders.iter().filter(is_named).cloned().collect();
    if own.is_empty() { Vec::from_iter(roster.named(name).map(Contender::plain)) } else { own }
}
