//! One append-only JSON Lines file for each run. docs/results.md describes the format.

mod folder;
mod format;
mod read;
mod write;

use std::collections::BTreeMap;
use std::path::PathBuf;

use strategies::Value;

pub use self::folder::{Folder, read_runs};
pub use self::format::{
    BenchmarkInfo, FidelityInfo, Identity, Parameter, Params, StrategyInfo, Swept,
};
pub use self::write::{Claim, Writer};
use crate::evaluator::Answer;
use crate::provenance::Provenance;

/// A configuration, in the order of the space, and what it scored.
#[derive(Clone, Debug)]
pub struct Record {
    pub configuration: Vec<Value>,
    /// Its level of fidelity, unless that is the full one.
    pub level: Option<u64>,
    pub answer: Answer,
    /// What the strategy took to choose it.
    pub strategy_seconds: f64,
}

/// What one run's file holds.
pub struct Journal {
    pub path: PathBuf,
    pub identity: Identity,
    pub provenance: Provenance,
    /// By number, from 1. An unfinished run may have gaps, since trials end out of order.
    pub trials: BTreeMap<usize, Record>,
    /// The test score of the configuration chosen at each budget.
    pub tests: BTreeMap<usize, Record>,
    pub finished: bool,
    /// The fallbacks that its strategy announced.
    pub notes: Vec<String>,
    /// The bytes in its whole lines. Anything after them is a line torn by a crash.
    length: u64,
}

impl Journal {
    /// The error with which a trial competes to be the result: +∞ for a failure, a probe or a
    /// reduced fidelity.
    pub fn standing(&self, record: &Record) -> f64 {
        let is_probe = record.configuration.len() > self.identity.benchmark.space.len();
        if is_probe || record.level.is_some() {
            f64::INFINITY
        } else {
            record.answer.outcome.error()
        }
    }

    /// Each trial, with the cost up to and including it. Levels are added as integers, so that
    /// whole costs are exact.
    pub fn with_costs(&self) -> impl Iterator<Item = (f64, &Record)> + Clone {
        let full = self.identity.benchmark.full_level();
        self.trials.values().scan(0, move |levels: &mut u128, record| {
            *levels += u128::from(record.level.unwrap_or(full));
            Some((*levels as f64 / full as f64, record))
        })
    }

    /// The trials that `budget` pays for.
    pub fn within(&self, budget: usize) -> impl Iterator<Item = (f64, &Record)> + Clone {
        self.with_costs().take_while(move |(cost, _)| *cost <= budget as f64)
    }

    /// The best trial within `budget`; the earliest among equals.
    pub fn chosen(&self, budget: usize) -> Option<&Record> {
        let trials = self.within(budget).map(|(_, record)| record);
        let competing = trials.filter(|record| self.standing(record).is_finite());
        competing.reduce(
            |best, next| if self.standing(next) < self.standing(best) { next } else { best },
        )
    }

    fn empty(path: PathBuf, identity: Identity, provenance: Provenance, length: u64) -> Self {
        let (trials, tests) = (BTreeMap::new(), BTreeMap::new());
        Self {
            path,
            identity,
            provenance,
            trials,
            tests,
            finished: false,
            notes: Vec::new(),
            length,
        }
    }
}
