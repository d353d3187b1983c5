//! The covariance matrix adaptation evolution strategy, restarted with ever larger populations.
//!
//! Hansen, "The CMA evolution strategy: a tutorial" (2016); Auger and Hansen, "A restart CMA
//! evolution strategy with increasing population size" (2005).

mod distribution;
mod rates;
mod sampling;

use serde::{Deserialize, Serialize};

use self::distribution::Distribution;
use self::sampling::Sampling;
use crate::options::{Checked, require};
use crate::registry::{OptionDoc, Registered};
use crate::{Finish, Search, Space, Stop, Strategy, Trial, untried};

const LARGEST_POPULATION: usize = 1024;

/// A descent ends after this many generations in a row that were flat or asked for nothing new.
const PATIENCE: usize = 3;

/// CMA-ES with active updates and restarts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct CmaEs {
    population: Option<usize>,
    sigma: f64,
    restarts: bool,
}

impl Default for CmaEs {
    fn default() -> Self {
        Self { population: None, sigma: 1.0 / 6.0, restarts: true }
    }
}

impl CmaEs {
    fn first_population(&self, space: &Space) -> usize {
        self.population.unwrap_or(4 + (3.0 * libm::log(space.dimensions() as f64)) as usize)
    }

    /// Evolves a distribution from `mean` until it has converged or stalled.
    fn descend(
        &self,
        search: &mut Search,
        mean: Vec<f64>,
        population: usize,
        sampling: Sampling,
    ) -> Result<(), Stop> {
        let dimensions = mean.len();
        let mut distribution = Distribution::new(search.space(), mean, self.sigma, population);
        let (mut idle, mut lowest) = (0, Vec::new());
        let window = 10 + (30 * dimensions).div_ceil(population);
        while idle < PATIENCE && !distribution.has_converged() && !has_levelled(&lowest, window) {
            let is_inside = |draw: &[f64]| distribution.is_inside(draw);
            let draws = sampling.draw(population, dimensions, is_inside, search.generator());
            let generation: Vec<_> = draws.iter().map(|draw| distribution.point(draw)).collect();
            let new = untried::among(search, generation.iter().cloned());
            search.evaluate_batch(&new)?;
            let error = |point: &Vec<f64>| search.recall(point).map_or(f64::INFINITY, Trial::error);
            let errors: Vec<f64> = generation.iter().map(error).collect();
            lowest.push(errors.iter().copied().fold(f64::INFINITY, f64::min));
            let is_flat = errors.iter().all(|&error| error == errors[0]);
            idle = if is_flat || new.is_empty() { idle + 1 } else { 0 };
            if is_flat {
                distribution.widen();
            } else if distribution.update(&draws, &errors).is_none() {
                search.note("the covariance matrix became singular, so the descent ended early");
                break;
            }
        }
        Ok(())
    }
}

/// Whether the last `window` generations had the same lowest error, but for rounding.
fn has_levelled(lowest: &[f64], window: usize) -> bool {
    let is_same = |a: f64, b: f64| (a - b).abs() <= 1e-12 * a.abs().min(b.abs());
    let recent = lowest.rchunks_exact(window).next();
    recent.is_some_and(|recent| recent.iter().all(|&error| is_same(error, recent[0])))
}

impl Strategy for CmaEs {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        let mut population = self.first_population(search.space());
        self.descend(
            search,
            vec![0.5; search.space().dimensions()],
            population,
            Sampling::Mirrored,
        )?;
        if !self.restarts {
            return Ok(Finish::Converged);
        }
        loop {
            let Some(start) = untried::any(search) else { return untried::none_left(search) };
            // Trying the start makes sure that every descent spends something.
            search.evaluate(&start)?;
            population = (2 * population).min(LARGEST_POPULATION);
            self.descend(search, start, population, Sampling::Orthogonal)?;
        }
    }

    fn depends_on_budget(&self) -> bool {
        false
    }

    fn estimated_seconds(&self, space: &Space, budget: usize) -> f64 {
        let (d, population) = (space.dimensions() as f64, self.first_population(space) as f64);
        budget as f64 * (2e-6 + 3e-7 * d + 3e-9 * d * d + 1e-10 * d * d * d / population)
    }
}

impl Registered for CmaEs {
    const NAME: &str = "cma-es";
    const SUMMARY: &str = "the covariance matrix adaptation evolution strategy, with restarts";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = &[
        OptionDoc::new(
            "population",
            "points in a generation of the first descent; by default 4 + 3 ln d",
        ),
        OptionDoc::new("sigma", "the first step size, as a share of each axis"),
        OptionDoc::new(
            "restarts",
            "follow each descent with one of twice the population, from a random point",
        ),
    ];

    fn check(&self) -> Checked {
        let fits = |population| (4..=LARGEST_POPULATION).contains(&population);
        require(self.population.is_none_or(fits), "population", "from 4 to 1024")?;
        require((1e-6..=1.0).contains(&self.sigma), "sigma", "from 1e-6 to 1")
    }
}
