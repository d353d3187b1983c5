//! The flags that narrow or change a suite.

use std::collections::BTreeSet;

use super::{Benchmark, Suite};
use crate::cli::SuiteArgs;
use crate::contender::Contender;
use crate::error::{BadInput, find, unknown};
use crate::roster::Roster;

/// Applies `--only`, `--strategies`, `--budgets` and `--repeats`.
pub fn select(suite: &mut Suite, args: &SuiteArgs, roster: &Roster) -> Result<(), BadInput> {
    for name in &args.only {
        find("benchmark", name, &suite.benchmarks, |b| &b.name)
            .map_err(|m| BadInput(format!("--only: {m}")))?;
    }
    suite
        .benchmarks
        .retain(|benchmark| args.only.is_empty() || args.only.contains(&benchmark.name));

    let labels = suite.benchmarks.iter().flat_map(|b| &b.contenders).map(Contender::label);
    let known: BTreeSet<&str> = labels.chain(roster.0.iter().map(|member| member.name)).collect();
    if let Some(name) = args.strategies.iter().find(|name| !known.contains(name.as_str())) {
        return Err(BadInput(format!("--strategies: {}", unknown("strategy", name, known))));
    }

    for benchmark in &mut suite.benchmarks {
        if !args.strategies.is_empty() {
            let wanted: BTreeSet<&String> = args.strategies.iter().collect();
            benchmark.contenders =
                wanted.iter().filter_map(|name| contender(benchmark, name, roster)).collect();
        }
        if !args.budgets.is_empty() {
            benchmark.budgets =
                BTreeSet::from_iter(args.budgets.iter().copied()).into_iter().collect();
        }
        benchmark.repeats = args.repeats.unwrap_or(benchmark.repeats);
    }
    Ok(())
}

/// The benchmark's own entry of that label, or else the strategy of that name.
fn contender(benchmark: &Benchmark, name: &str, roster: &Roster) -> Option<Contender> {
    let own = benchmark.contenders.iter().find(|contender| contender.label() == name);
    own.cloned().or_else(|| roster.named(name).map(Contender::plain))
}
