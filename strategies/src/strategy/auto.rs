//! The recommended strategy: Bayesian optimisation of the whole space, which aims higher the longer
//! it stalls, with steps by a second, local model for as long as those pay.
//!
//! Warping the errors follows Cowen-Rivers et al., "HEBO: pushing the limits of sample-efficient
//! hyper-parameter optimisation" (2022). Taking turns with a trust region follows Diouane, Picheny,
//! Le Riche and Scotto Di Perrotolo, "TREGO: a trust-region framework for efficient global
//! optimization" (2023).

mod acquisition;
mod fit;
mod gaps;
mod improvement;
mod kernel;
mod neighbourhood;
mod process;
mod record;
mod schedule;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::acquisition::{Region, propose};
use self::fit::Fitter;
use self::kernel::Metric;
use self::neighbourhood::Neighbourhood;
use self::record::Record;
use self::schedule::{Schedule, Step};
use crate::optimise::Direction;
use crate::options::{Checked, require, within};
use crate::registry::{OptionDoc, Registered};
use crate::{Finish, Search, Space, Stop, Strategy, untried};

/// A local step sorts all trials by their distance.
const MAX_BUDGET: usize = 100_000;

/// The lengths expected of the whole space, as a share of its diagonal.
const LENGTH: f64 = 0.3;

/// A global step scatters candidates around this many of the best trials.
const ANCHORS: usize = 4;

/// Gaussian process search with local refinement.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Auto {
    initial: Option<usize>,
}

impl Strategy for Auto {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        let space = search.space();
        let count = self.initial.unwrap_or((space.dimensions() + 5).min(10));
        let opening = untried::opening(search, count);
        let mut record = Record::new(space, search.evaluate_batch(&opening)?);
        let (mut schedule, mut models) = (Schedule::new(record.lowest()), Models::new(space));
        while search.remaining() > 0 {
            let step = schedule.next();
            let near = (step == Step::Local).then(|| models.local_step(search, &record)).flatten();
            let point = near
                .or_else(|| models.global_step(search, &record, schedule.ambition()))
                .or_else(|| untried::any(search));
            let Some(point) = point else { return untried::none_left(search) };
            let (lowest, error) = (record.lowest(), search.evaluate(&point)?);
            record.push(space.snap(&point), error);
            schedule.observe(step, error < lowest, record.lowest(), record.scale());
        }
        Err(Stop::BudgetSpent)
    }

    fn depends_on_budget(&self) -> bool {
        false
    }

    fn applies_to(&self, _space: &Space, budget: usize) -> Result<(), String> {
        within(budget, MAX_BUDGET)
    }

    fn estimated_seconds(&self, space: &Space, budget: usize) -> f64 {
        let (d, n) = (space.dimensions() as f64, budget as f64);
        let modelled = n.min(record::capacity(space) as f64);
        let step = modelled * (3e-5 + 1.5e-6 * d) + modelled * modelled * (4e-7 + 1e-8 * d);
        step * (n - 0.6 * modelled) + 5e-9 * n * n
    }
}

/// What the two models remember from step to step.
struct Models {
    global: Fitter,
    local: Fitter,
    /// The last global model's, which says what is near.
    metric: Metric,
}

impl Models {
    fn new(space: &Space) -> Self {
        let [global, local] = [(); 2].map(|()| Fitter::new(space.dimensions()));
        Self { global, local, metric: Metric::new(space, expected_lengths(space)) }
    }

    /// Aims below the best trial by a random part of `ambition` times the spread of the errors.
    fn global_step(
        &mut self,
        search: &mut Search,
        record: &Record,
        ambition: f64,
    ) -> Option<Vec<f64>> {
        let (space, trials) = (search.space(), record.overview(search.generator()));
        let process = self.global.fit(search, record, &trials, &expected_lengths(space))?;
        self.metric = process.metric().clone();
        let margin = ambition * search.generator().random::<f64>() * process.spread();
        let anchors: Vec<_> =
            trials.iter().take(ANCHORS).map(|&trial| record.point(trial)).collect();
        propose(search, &process, &Region::whole(space.dimensions()), &anchors, margin)
    }

    fn local_step(&mut self, search: &mut Search, record: &Record) -> Option<Vec<f64>> {
        let Neighbourhood { trials, lengths, region } =
            Neighbourhood::of_best(record, &self.metric)?;
        let process = self.local.fit(search, record, &trials, &lengths)?;
        propose(search, &process, &region, &[record.point(record.best())], 0.0)
    }
}

fn expected_lengths(space: &Space) -> Vec<f64> {
    vec![LENGTH * (space.dimensions() as f64).sqrt(); space.dimensions()]
}

/// For descents in about as many variables as there are parameters. BFGS keeps a square matrix.
fn direction(dimensions: usize) -> Direction {
    if dimensions <= 100 { Direction::Bfgs } else { Direction::ConjugateGradient }
}

impl Registered for Auto {
    const NAME: &str = "auto";
    const SUMMARY: &str = "the recommended one: Gaussian process search with local refinement";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = &[OptionDoc::new(
        "initial",
        "points of the opening Sobol design; by default d + 5, and at most 10",
    )];

    fn check(&self) -> Checked {
        let fits = |count| (1..=MAX_BUDGET).contains(&count);
        require(self.initial.is_none_or(fits), "initial", "from 1 to 100000")
    }
}
