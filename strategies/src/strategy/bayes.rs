//! Bayesian optimisation with a Gaussian process, and two ways of forcing it to explore.
//!
//! At each step the model is refitted, and the next trial is either the criterion's maximiser or
//! the most uncertain point. The three rules for choosing are plain, hybrid and variable-threshold
//! exploration; docs/strategies.md says more.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::options::{Checked, Place, require, require_share, within};
use crate::registry::{OptionDoc, Registered};
use crate::surrogate::{
    self, Criterion, Fitter, GaussianProcess, Hyperparameters, Kernel, Observations, Prediction,
    propose,
};
use crate::{Finish, Search, Space, Stop, Strategy, design};

/// The stopping rule's expected improvement, in deviations of the errors so far.
const NEGLIGIBLE_IMPROVEMENT: f64 = 1e-3;

/// Always the point that the criterion likes best.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Bayes {
    kernel: Kernel,
    criterion: Criterion,
    kappa: f64,
    initial: Option<usize>,
    #[serde(deserialize_with = "Place::one_or_many")]
    start: Vec<Place>,
    stop: bool,
    refit_until: usize,
}

/// Now and then the most uncertain point instead, at a fixed rate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct BayesHybrid {
    #[serde(flatten)]
    bayes: Bayes,
    tau: f64,
}

/// The most uncertain point instead, at a rate set by its probability of improvement.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct BayesThreshold {
    #[serde(flatten)]
    bayes: Bayes,
    tau: f64,
    reading: Reading,
}

/// The paper's prose and its pseudocode explore in opposite cases.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Reading {
    Prose,
    Printed,
}

#[derive(Clone, Copy)]
enum Exploration {
    Never,
    Hybrid { tau: f64 },
    Threshold { tau: f64, reading: Reading },
}

impl Default for Bayes {
    fn default() -> Self {
        let (kernel, criterion) = (Kernel::SquaredExponential, Criterion::Ei);
        Self {
            kernel,
            criterion,
            kappa: 2.0,
            initial: None,
            start: Vec::new(),
            stop: false,
            refit_until: 64,
        }
    }
}

impl Default for BayesHybrid {
    fn default() -> Self {
        Self { bayes: Bayes::default(), tau: 0.8 }
    }
}

impl Default for BayesThreshold {
    fn default() -> Self {
        Self { bayes: Bayes::default(), tau: 1.0, reading: Reading::Prose }
    }
}

impl Exploration {
    /// The most uncertain point, if the uniform draw `u` says to take it. `uncertain` finds that
    /// point and its probability of improvement.
    fn choose<P>(self, u: f64, uncertain: impl FnOnce() -> Option<(P, f64)>) -> Option<P> {
        let chosen = match self {
            Self::Never => None,
            Self::Hybrid { tau } => (u >= tau).then(uncertain)?,
            Self::Threshold { tau, reading } => {
                uncertain().filter(|(_, nu)| (u < nu * tau) == (reading == Reading::Prose))
            }
        };
        chosen.map(|(point, _)| point)
    }
}

impl Bayes {
    fn optimise(&self, search: &mut Search, exploration: Exploration) -> Result<Finish, Stop> {
        let first = self.first_points(search);
        search.evaluate_batch(&first)?;
        let mut fitter = self.fitter(search.space().dimensions());
        let mut idle_steps = 0;
        while search.remaining() > 0 {
            let (point, improvement) = match self.step(search, &mut fitter, exploration) {
                Some(step) => step,
                None => (surrogate::untried_point(search), f64::INFINITY),
            };
            // One such step is not enough, since a fit to a few points may call everything noise.
            idle_steps = if improvement < NEGLIGIBLE_IMPROVEMENT { idle_steps + 1 } else { 0 };
            if idle_steps == 2 {
                return Ok(Finish::Converged);
            }
            search.evaluate(&point)?;
        }
        Err(Stop::BudgetSpent)
    }

    fn first_points(&self, search: &mut Search) -> Vec<Vec<f64>> {
        let space = search.space();
        let usual = if self.start.is_empty() { (space.dimensions() + 1).max(3) } else { 0 };
        let drawn = design::latin_hypercube(
            self.initial.unwrap_or(usual),
            space.dimensions(),
            search.generator(),
        );
        self.start.iter().map(|place| place.point(space)).chain(drawn).collect()
    }

    /// For the logarithms of the signal variance, each length scale and the noise variance.
    fn fitter(&self, dimensions: usize) -> Fitter {
        let parameters = [
            vec![[0.01, 1.0, 100.0]],
            vec![[0.01, 0.3, 10.0]; dimensions],
            vec![[1e-6, 1e-3, 1.0]],
        ];
        let logarithms: Vec<_> =
            parameters.concat().into_iter().map(|values| values.map(f64::ln)).collect();
        Fitter::new(&logarithms, 3, self.refit_until)
    }

    /// The next point, and the largest expected improvement if the stopping rule needs it.
    fn step(
        &self,
        search: &mut Search,
        fitter: &mut Fitter,
        exploration: Exploration,
    ) -> Option<(Vec<f64>, f64)> {
        let data = Observations::of(search, |error| error)?;
        let model = |logarithms: &[f64]| {
            let mut length_scales: Vec<f64> = logarithms.iter().map(|log| log.exp()).collect();
            let (noise_variance, signal_variance) = (length_scales.pop()?, length_scales.remove(0));
            GaussianProcess::new(
                &data.x,
                &data.y,
                Hyperparameters {
                    kernel: self.kernel,
                    signal_variance,
                    length_scales,
                    noise_variance,
                },
            )
        };
        let fitted = fitter.fit(data.y.len(), search.generator(), |at| {
            model(at).map(|m| (m.log_likelihood, m.gradient()))
        });
        let Some(model) = model(&fitted) else {
            search.note(surrogate::NO_FIT);
            return None;
        };

        let best = data.best();
        let u = search.generator().random();
        let explored = exploration.choose(u, || {
            let (point, prediction) =
                propose(search, &model, &data, |prediction| prediction.deviation)?;
            Some((point, surrogate::log_probability_of_improvement(prediction, best).exp()))
        });
        let mut maximise = |criterion: Criterion| {
            propose(search, &model, &data, |p| criterion.score(p, best, self.kappa))
        };
        let point = explored.or_else(|| Some(maximise(self.criterion)?.0))?;
        let improvement =
            |(_, p): (_, Prediction)| surrogate::log_expected_improvement(p, best).exp();
        Some((
            point,
            if self.stop {
                maximise(Criterion::Ei).map_or(0.0, improvement)
            } else {
                f64::INFINITY
            },
        ))
    }
}

/// The three differ only in how they explore, and in how many searches of the model a step takes.
macro_rules! strategy {
    ($name:ty, $searches:literal, |$this:ident| $bayes:expr, $exploration:expr) => {
        impl Strategy for $name {
            fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
                let $this = self;
                $bayes.optimise(search, $exploration)
            }

            fn depends_on_budget(&self) -> bool {
                false
            }

            fn applies_to(&self, space: &Space, budget: usize) -> Result<(), String> {
                let $this = self;
                $bayes.start.iter().try_for_each(|place| place.check("start", space))?;
                within(budget, surrogate::MAX_BUDGET)
            }

            fn estimated_seconds(&self, space: &Space, budget: usize) -> f64 {
                $searches * surrogate::estimated_seconds(space, budget, 4e-9)
            }
        }
    };
}

strategy!(Bayes, 1.0, |this| this, Exploration::Never);
strategy!(BayesHybrid, 1.0, |this| this.bayes, Exploration::Hybrid { tau: this.tau });
strategy!(
    BayesThreshold,
    1.5,
    |this| this.bayes,
    Exploration::Threshold { tau: this.tau, reading: this.reading }
);

/// The options of all three, followed by a strategy's own.
macro_rules! options {
    ($($own:expr),*) => {
        &[
            OptionDoc::new("kernel", "the covariance function").one_of(&["squared-exponential", "matern32", "matern52"]),
            OptionDoc::new("criterion", "what is maximised").one_of(&["ei", "pi", "mean", "confidence-bound"]),
            OptionDoc::new("kappa", "deviations below the mean, for the confidence bound"),
            OptionDoc::new("initial", "points of the opening Latin hypercube; by default max(3, d + 1), or none after `start`"),
            OptionDoc::new("start", "configurations to try first, each a list of numbers"),
            OptionDoc::new("stop", "end when the expected improvement is negligible twice in a row"),
            surrogate::REFIT_UNTIL,
            $($own),*
        ]
    };
}

impl Registered for Bayes {
    const NAME: &str = "bayes";
    const SUMMARY: &str = "Bayesian optimisation with a Gaussian process";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = options![];

    fn check(&self) -> Checked {
        require(self.kappa >= 0.0, "kappa", "at least 0")?;
        require(self.initial <= Some(surrogate::MAX_BUDGET), "initial", "at most 2000")
    }
}

impl Registered for BayesHybrid {
    const NAME: &str = "bayes-hybrid";
    const SUMMARY: &str = "bayes, trying the most uncertain point at a fixed rate";
    const VERSION: u32 = Bayes::VERSION;
    const OPTIONS: &[OptionDoc] =
        options![OptionDoc::new("tau", "the share of steps that follow the criterion")];

    fn check(&self) -> Checked {
        self.bayes.check().and(require_share(self.tau, "tau"))
    }
}

impl Registered for BayesThreshold {
    const NAME: &str = "bayes-threshold";
    const SUMMARY: &str =
        "bayes, trying the most uncertain point as often as it promises improvement";
    const VERSION: u32 = Bayes::VERSION;
    const OPTIONS: &[OptionDoc] = options![
        OptionDoc::new(
            "tau",
            "scales the uncertain point's probability of improvement into a threshold"
        ),
        OptionDoc::new(
            "reading",
            "explore below the threshold, as the paper's prose says, or above it, as printed"
        )
        .one_of(&["prose", "printed"])
    ];

    fn check(&self) -> Checked {
        self.bayes.check().and(require(self.tau >= 0.0, "tau", "at least 0"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_explores_at_its_rate() {
        let percent = |rule: Exploration| {
            (0..100)
                .filter_map(|i| rule.choose((f64::from(i) + 0.5) / 100.0, || Some(((), 0.1))))
                .count()
        };
        assert_eq!(percent(Exploration::Never), 0);
        assert_eq!(percent(Exploration::Hybrid { tau: 0.8 }), 20);
        assert_eq!(percent(Exploration::Threshold { tau: 0.5, reading: Reading::Prose }), 5);
        assert_eq!(percent(Exploration::Threshold { tau: 0.5, reading: Reading::Printed }), 95);
    }
}
