//! Journals arranged by benchmark and strategy, and read off at a budget.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::BadInput;
use crate::journal::{BenchmarkInfo, Journal, StrategyInfo};
use crate::provenance::Provenance;

/// Everything is in the order of names, budgets and repeats, whatever order it was computed in.
pub struct Results {
    pub benchmarks: Vec<BenchmarkResults>,
    /// Runs without an end, which count nowhere.
    pub unfinished: Vec<String>,
    pub provenance: BTreeSet<Provenance>,
}

pub struct BenchmarkResults {
    pub info: BenchmarkInfo,
    pub series: Vec<Series>,
}

/// One strategy's finished runs on one benchmark.
pub struct Series {
    pub strategy: StrategyInfo,
    pub runs: Vec<Journal>,
}

/// One repeat at one budget. An error is +∞ where no trial has succeeded.
pub struct Reading {
    pub spent: f64,
    /// What the failed trials cost.
    pub failed: f64,
    pub error: f64,
    pub test_error: Option<f64>,
}

impl Results {
    /// Refuses journals that do not belong together, and counts a run found twice once.
    pub fn new(mut journals: Vec<Journal>) -> Result<Self, BadInput> {
        journals
            .sort_by(|a, b| (a.identity.key(), !a.finished).cmp(&(b.identity.key(), !b.finished)));
        for [a, b] in journals.array_windows() {
            let ((name, label, ..), (next_name, next_label, ..)) =
                (a.identity.key(), b.identity.key());
            let what = if name == next_name && a.identity.benchmark != b.identity.benchmark {
                format!("the benchmark `{name}`")
            } else if (name, label) == (next_name, next_label)
                && a.identity.strategy != b.identity.strategy
            {
                format!("the strategy `{label}` on `{name}`")
            } else {
                continue;
            };
            let (a, b) = (a.path.display(), b.path.display());
            return Err(BadInput(format!(
                "{a} and {b} define {what} differently; report on them apart"
            )));
        }
        journals.dedup_by(|later, first| later.identity.key() == first.identity.key());

        let mut results =
            Self { benchmarks: Vec::new(), unfinished: Vec::new(), provenance: BTreeSet::new() };
        journals.into_iter().for_each(|journal| results.add(journal));
        Ok(results)
    }

    fn add(&mut self, journal: Journal) {
        let identity = &journal.identity;
        let (name, label, ..) = identity.key();
        if !journal.finished {
            return self.unfinished.push(identity.to_string());
        }
        self.provenance.insert(journal.provenance.clone());
        let same = self.benchmarks.pop_if(|last| last.info.name == name);
        let mut benchmark = same.unwrap_or_else(|| BenchmarkResults {
            info: identity.benchmark.clone(),
            series: Vec::new(),
        });
        let same = benchmark.series.pop_if(|last| last.strategy.label == label);
        let mut series = same
            .unwrap_or_else(|| Series { strategy: identity.strategy.clone(), runs: Vec::new() });
        series.runs.push(journal);
        benchmark.series.push(series);
        self.benchmarks.push(benchmark);
    }
}

impl Series {
    /// By repeat: from the runs made for this budget, or from the start of longer ones if the
    /// strategy's choices do not depend on the budget.
    pub fn at(&self, budget: usize) -> BTreeMap<usize, Reading> {
        let runs = self.runs.iter().filter(|run| run.identity.readings().contains(&budget));
        runs.map(|run| (run.identity.repeat, reading(run, budget))).collect()
    }
}

fn reading(run: &Journal, budget: usize) -> Reading {
    let error = |record: Option<&crate::journal::Record>| {
        record.map_or(f64::INFINITY, |r| r.answer.outcome.error())
    };
    let benchmark = &run.identity.benchmark;
    let failures =
        run.within(budget).filter(|(_, record)| record.answer.outcome.failure().is_some());
    let failed: u64 =
        failures.map(|(_, record)| record.level.unwrap_or(benchmark.full_level())).sum();
    Reading {
        spent: run.within(budget).last().map_or(0.0, |(cost, _)| cost),
        failed: benchmark.cost(Some(failed)),
        error: error(run.chosen(budget)),
        test_error: run.identity.benchmark.has_test_rows.then(|| error(run.tests.get(&budget))),
    }
}

/// The cost so far and the lowest error so far, after each of a run's trials.
pub fn best_so_far(run: &Journal) -> impl Iterator<Item = (f64, f64)> {
    run.with_costs().scan(f64::INFINITY, |best, (cost, record)| {
        *best = best.min(run.standing(record));
        Some((cost, *best))
    })
}
