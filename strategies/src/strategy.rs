//! What a strategy is. Each built-in one has a file below this module and a line in the registry.

mod adaptive_random;
mod auto;
mod bayes;
mod bayes_thesis;
mod cma_es;
mod ego;
mod grid;
mod hyperband;
mod keerthi_lin;
mod latin_hypercube;
mod nelder_mead;
mod random;
mod response_surface;
mod sobol;
mod sparse_grid;
mod tpe;
mod vns;

pub use adaptive_random::AdaptiveRandom;
pub use auto::Auto;
pub use bayes::{Bayes, BayesHybrid, BayesThreshold};
pub use bayes_thesis::BayesThesis;
pub use cma_es::CmaEs;
pub use ego::Ego;
pub use grid::Grid;
pub use hyperband::{Hyperband, SuccessiveHalving};
pub use keerthi_lin::KeerthiLin;
pub use latin_hypercube::LatinHypercube;
pub use nelder_mead::NelderMead;
pub use random::Random;
pub use response_surface::ResponseSurface;
pub use sobol::Sobol;
pub use sparse_grid::SparseGrid;
pub use tpe::Tpe;
pub use vns::{NestedVns, Vns};

use crate::{Search, Space, Stop};

/// A way of choosing trials. It does no I/O, counting or threading of its own.
pub trait Strategy: Send + Sync {
    /// Asks `search` for trials until there is nothing left to ask or it refuses.
    fn run(&self, search: &mut Search) -> Result<Finish, Stop>;

    /// Whether a larger budget would change the first trials too.
    ///
    /// If so, each budget gets a run of its own. If not, one run is read off at every budget.
    fn depends_on_budget(&self) -> bool;

    /// The reason, if this strategy makes no sense on `space` or cannot cope with `budget`.
    fn applies_to(&self, _space: &Space, _budget: usize) -> Result<(), String> {
        Ok(())
    }

    /// About how long its own computing takes in one run, for planning. Most take next to none.
    fn estimated_seconds(&self, _space: &Space, _budget: usize) -> f64 {
        0.0
    }
}

/// What ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finish {
    /// The strategy tried every point of its design.
    DesignComplete,
    /// The strategy's own stopping rule held.
    Converged,
    /// The strategy kept coming back to configurations that it had tried.
    NothingNew,
    /// The strategy, an external program, said that it had finished.
    Done,
    /// The search refused a trial.
    Stopped(Stop),
}

impl Finish {
    /// The reason as journals spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::DesignComplete => "design-complete",
            Self::Converged => "converged",
            Self::NothingNew => "nothing-new",
            Self::Done => "done",
            Self::Stopped(Stop::BudgetSpent) => "budget-spent",
            Self::Stopped(Stop::SpaceExhausted) => "space-exhausted",
            Self::Stopped(Stop::Interrupted) => "interrupted",
        }
    }
}

/// Points chosen in advance go out this many at a time: enough to keep every core busy, and few
/// enough that an endless sequence is never held in memory.
const BATCH: usize = 256;

/// Evaluates points that depend on no result, until they or the budget run out.
fn evaluate_design(
    search: &mut Search,
    mut points: impl Iterator<Item = Vec<f64>>,
) -> Result<Finish, Stop> {
    loop {
        let wanted = search.remaining().clamp(1, BATCH);
        let batch: Vec<_> = points.by_ref().take(wanted).collect();
        if batch.is_empty() {
            return Ok(Finish::DesignComplete);
        }
        search.evaluate_batch(&batch)?;
    }
}
