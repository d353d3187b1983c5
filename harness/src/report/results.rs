//! Journals arranged by benchmark and strategy, and read off at a budget.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::BadInput;
use crate::journal::{BenchmarkInfo, Journal, StrategyInfo};
use crate::provenance::Provenance;
use crate::published::Published;
use crate::text::runs_of;

/// Everything is in the order of names, budgets and repeats, whatever order it was computed in.
#[derive(Default)]
pub struct Results {
    pub benchmarks: Vec<BenchmarkResults>,
    /// Runs without an end, which count nowhere.
    pub unfinished: Vec<String>,
    /// Planned runs that have no journal.
    pub missing: Vec<String>,
    /// The keys of all journals, finished or not.
    present: BTreeSet<(String, String, usize, usize)>,
    pub provenance: BTreeSet<Provenance>,
}

pub struct BenchmarkResults {
    pub info: BenchmarkInfo,
    pub series: Vec<Series>,
    pub published: Option<Published>,
}

/// One strategy's finished runs on one benchmark.
pub struct Series {
    pub strategy: StrategyInfo,
    pub runs: Vec<Journal>,
}

/// One repeat at one budget. An error is +∞ where no trial has succeeded.
#[derive(Default)]
pub struct Reading {
    pub spent: f64,
    /// What the failed trials cost.
    pub failed: f64,
    pub error: f64,
    pub test_error: Option<f64>,
    /// Of training, and of the strategy itself.
    pub seconds: f64,
    pub own_seconds: f64,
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

        let mut results = Self::default();
        journals.into_iter().for_each(|journal| results.add(journal));
        Ok(results)
    }

    /// Notes which of these runs have no journal.
    pub fn expect<'a>(&mut self, runs: impl Iterator<Item = (&'a str, &'a str, usize, usize)>) {
        let absent: BTreeSet<_> = runs
            .filter(|run| !self.present.contains(&(run.0.into(), run.1.into(), run.2, run.3)))
            .collect();
        let absent = Vec::from_iter(absent);
        let line = |alike: &[(&str, &str, usize, usize)]| {
            let (name, label, budget, _) = alike[0];
            runs_of(label, name, budget, &alike.iter().map(|run| run.3).collect::<Vec<_>>())
        };
        self.missing =
            absent.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2)).map(line).collect();
    }

    /// Gives each benchmark the first of these that was declared for the very same definition.
    pub fn set_beside<'a>(
        &mut self,
        all: impl Iterator<Item = (&'a BenchmarkInfo, &'a Published)>,
    ) {
        for (info, published) in all {
            if let Some(benchmark) = self.benchmarks.iter_mut().find(|b| b.info == *info) {
                benchmark.published.get_or_insert_with(|| published.clone());
            }
        }
    }

    fn add(&mut self, journal: Journal) {
        let identity = &journal.identity;
        let (name, label, budget, repeat) = identity.key();
        self.present.insert((name.into(), label.into(), budget, repeat));
        if !journal.finished {
            return self.unfinished.push(identity.to_string());
        }
        self.provenance.insert(journal.provenance.clone());
        let same = self.benchmarks.pop_if(|last| last.info.name == name);
        let mut benchmark = same.unwrap_or_else(|| BenchmarkResults {
            info: identity.benchmark.clone(),
            series: Vec::new(),
            published: None,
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
    /// The runs made for this budget, or longer ones if the strategy's choices do not depend on it.
    pub fn runs_at(&self, budget: usize) -> impl Iterator<Item = &Journal> {
        self.runs.iter().filter(move |run| run.identity.readings().contains(&budget))
    }

    /// By repeat.
    pub fn at(&self, budget: usize) -> BTreeMap<usize, Reading> {
        self.runs_at(budget).map(|run| (run.identity.repeat, reading(run, budget))).collect()
    }

    /// Whether it has several repeats, and they all chose the same configuration with the same errors.
    pub fn is_deterministic(&self, budget: usize) -> bool {
        let chosen = self
            .runs_at(budget)
            .map(|run| run.chosen(budget).map(|r| (&r.configuration, &r.answer.outcome)));
        let chosen: Vec<_> = chosen.collect();
        chosen.len() > 1 && chosen.iter().all(|other| *other == chosen[0])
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
        seconds: run.within(budget).map(|(_, record)| record.answer.seconds).sum(),
        own_seconds: run.within(budget).map(|(_, record)| record.strategy_seconds).sum(),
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
