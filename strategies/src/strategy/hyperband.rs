//! Successive halving tries many random configurations at a low fidelity, and moves the best share
//! up level by level. Hyperband hedges over how low to start.
//!
//! Jamieson and Talwalkar, "Non-stochastic best arm identification and hyperparameter optimization"
//! (2016); Li, Jamieson, DeSalvo, Rostamizadeh and Talwalkar, "Hyperband: a novel bandit-based
//! approach to hyperparameter optimization", JMLR 18 (2018).

mod bracket;

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use self::bracket::{Ladder, Rung};
use super::BATCH;
use crate::options::{Checked, require};
use crate::registry::{OptionDoc, Registered};
use crate::{Finish, Search, Space, Stop, Strategy, Trial, untried};

/// The most configurations that a run may start, all of which it keeps.
const MOST_CONFIGURATIONS: u128 = 1_000_000;

/// Drawing ends after this many known configurations in a row.
const REDRAWS: usize = 100;

const ETA: OptionDoc =
    OptionDoc::new("eta", "one in this many moves up, to this many times the fidelity");

/// One bracket, from the lowest fidelity, as wide as the budget allows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct SuccessiveHalving {
    eta: u64,
}

/// Brackets of successive halving in turn, from the boldest to plain random search.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Hyperband {
    eta: u64,
}

impl Default for SuccessiveHalving {
    fn default() -> Self {
        Self { eta: 3 }
    }
}

impl Default for Hyperband {
    fn default() -> Self {
        Self { eta: 3 }
    }
}

impl Strategy for SuccessiveHalving {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        let ladder = ladder(search.space(), self.eta).expect("the space has a fidelity");
        run_brackets(search, &ladder, std::iter::repeat((ladder.halvings(), u64::MAX)))
    }

    fn depends_on_budget(&self) -> bool {
        true
    }

    fn applies_to(&self, space: &Space, budget: usize) -> Result<(), String> {
        applies(space, budget, self.eta)
    }
}

impl Strategy for Hyperband {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        let ladder = ladder(search.space(), self.eta).expect("the space has a fidelity");
        run_brackets(search, &ladder, ladder.hyperband().cycle())
    }

    fn depends_on_budget(&self) -> bool {
        true
    }

    fn applies_to(&self, space: &Space, budget: usize) -> Result<(), String> {
        applies(space, budget, self.eta)
    }
}

/// Runs brackets of so many halvings and configurations, each cut to what is left of the budget,
/// while that still pays for a full trial.
fn run_brackets(
    search: &mut Search,
    ladder: &Ladder,
    brackets: impl Iterator<Item = (u32, u64)>,
) -> Result<Finish, Stop> {
    for (halvings, width) in brackets {
        if search.remaining() == 0 {
            break;
        }
        let allowance = search.remaining_levels();
        let field = draw(search, ladder.bracket(halvings, width, allowance)[0].count);
        if field.is_empty() {
            return untried::none_left(search);
        }
        // A small space may have run out of configurations.
        let rungs = ladder.bracket(halvings, field.len() as u64, allowance);
        halve(search, field, &rungs)?;
    }
    Err(Stop::BudgetSpent)
}

fn halve(search: &mut Search, mut field: Vec<Vec<f64>>, rungs: &[Rung]) -> Result<(), Stop> {
    for rung in rungs {
        field.truncate(rung.count as usize);
        let mut errors = Vec::with_capacity(field.len());
        for batch in field.chunks(BATCH) {
            errors.extend(search.evaluate_batch_at(batch, rung.level)?.iter().map(Trial::error));
        }
        // The sort is stable, so equals keep the order that the rung below gave them.
        let mut ranked: Vec<_> = errors.into_iter().zip(field).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        field = ranked.into_iter().map(|(_, point)| point).collect();
    }
    Ok(())
}

/// Up to `count` different random configurations that have no full-fidelity trial yet.
fn draw(search: &mut Search, count: u64) -> Vec<Vec<f64>> {
    let (mut field, mut seen, mut misses) = (Vec::new(), HashSet::new(), 0);
    while (field.len() as u64) < count && misses < REDRAWS {
        let point = search.random_point();
        misses += 1;
        if search.recall(&point).is_none() && seen.insert(search.space().decode(&point)) {
            field.push(point);
            misses = 0;
        }
    }
    if field.is_empty() {
        field.extend(untried::any(search));
    }
    field
}

fn ladder(space: &Space, eta: u64) -> Option<Ladder> {
    space.fidelity().map(|fidelity| Ladder::new(fidelity, eta))
}

fn applies(space: &Space, budget: usize, eta: u64) -> Result<(), String> {
    let ladder = ladder(space, eta).ok_or("it needs a benchmark that declares a `fidelity`")?;
    if u128::from(ladder.widest(budget)) > MOST_CONFIGURATIONS {
        return Err(format!(
            "it could start more than {MOST_CONFIGURATIONS} configurations; raise the lowest fidelity or lower the budget"
        ));
    }
    Ok(())
}

fn check(eta: u64) -> Checked {
    require((2..=100).contains(&eta), "eta", "from 2 to 100")
}

impl Registered for SuccessiveHalving {
    const NAME: &str = "successive-halving";
    const SUMMARY: &str = "many configurations at a low fidelity, of which the best move up";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = &[ETA];

    fn check(&self) -> Checked {
        check(self.eta)
    }
}

impl Registered for Hyperband {
    const NAME: &str = "hyperband";
    const SUMMARY: &str = "successive halving from each level of fidelity in turn";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = &[ETA];

    fn check(&self) -> Checked {
        check(self.eta)
    }
}
