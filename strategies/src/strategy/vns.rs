//! Variable neighbourhood search: random points in a box around the best one, which grows after
//! each failure and shrinks back after each success.
//!
//! Carrizosa, Martín-Barragán and Romero Morales, "A nested heuristic for parameter tuning in
//! support vector machines", Computers & Operations Research 43 (2014).

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::optimise::Vertex;
use crate::options::{Checked, Place, require};
use crate::registry::{OptionDoc, Registered};
use crate::{Domain, Finish, Level, Search, Space, Stop, Strategy, design};

/// Basic VNS.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Vns {
    radii: usize,
    radius: Radius,
    start: Option<Place>,
    within: Option<[Place; 2]>,
}

/// VNS on each of the space's [nested models](Space::with_nesting) in turn, the simplest first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct NestedVns {
    #[serde(flatten)]
    vns: Vns,
    inner_trials: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Radius {
    Range,
    Doublings,
}

impl Default for Vns {
    fn default() -> Self {
        Self { radii: 24, radius: Radius::Range, start: None, within: None }
    }
}

fn all_free(space: &Space) -> Level {
    (0..space.dimensions()).map(|axis| vec![axis]).collect()
}

impl Vns {
    /// The first neighbourhood's radius, as a share of the axis.
    fn smallest_radius(&self, domain: &Domain) -> f64 {
        match domain.bounds() {
            Some((low, high)) if self.radius == Radius::Doublings && domain.is_logarithmic() => {
                (libm::log2(high) - libm::log2(low)).recip()
            }
            _ => (self.radii as f64).recip(),
        }
    }

    /// The stretch of each axis that is searched.
    fn stretches(&self, space: &Space) -> Vec<(f64, f64)> {
        match &self.within {
            Some([low, high]) => low.point(space).into_iter().zip(high.point(space)).collect(),
            None => vec![(0.0, 1.0); space.dimensions()],
        }
    }

    fn first(&self, search: &mut Search, level: &Level) -> Result<Vertex, Stop> {
        let space = search.space();
        let mut point = match &self.start {
            Some(place) => place.point(space),
            None => (design::uniform(space.dimensions(), search.generator()).iter())
                .zip(self.stretches(space))
                .map(|(unit, (low, high))| low + (high - low) * unit)
                .collect(),
        };
        for group in level {
            group.iter().for_each(|&axis| point[axis] = point[group[0]]);
        }
        Ok(Vertex { value: search.evaluate(&point)?, point })
    }

    /// A uniform point of neighbourhood κ. Drawing first and clamping after would pile points on
    /// the bounds.
    fn shake(&self, search: &mut Search, centre: &[f64], level: &Level, kappa: usize) -> Vec<f64> {
        let domains: Vec<&Domain> = search.space().domains().collect();
        let (mut point, stretches) = (centre.to_vec(), self.stretches(search.space()));
        for group in level {
            let (middle, radius) =
                (centre[group[0]], kappa as f64 * self.smallest_radius(domains[group[0]]));
            let (lowest, highest) = stretches[group[0]];
            let (low, high) = ((middle - radius).max(lowest), (middle + radius).min(highest));
            let shared = low + (high - low) * search.generator().random::<f64>();
            group.iter().for_each(|&axis| point[axis] = shared);
        }
        point
    }

    fn improve(
        &self,
        search: &mut Search,
        best: &mut Vertex,
        level: &Level,
        trials: usize,
    ) -> Result<(), Stop> {
        let mut kappa = 1;
        for _ in 0..trials {
            let point = self.shake(search, &best.point, level, kappa);
            let value = search.evaluate(&point)?;
            if value < best.value {
                (*best, kappa) = (Vertex { point, value }, 1);
            } else {
                kappa = kappa % self.radii + 1;
            }
        }
        Ok(())
    }

    /// `inner_trials` on each of the `inner` levels, and the rest of the budget on the full model.
    fn run_levels(
        &self,
        search: &mut Search,
        inner: &[Level],
        inner_trials: usize,
    ) -> Result<Finish, Stop> {
        let full = all_free(search.space());
        let mut best = self.first(search, inner.first().unwrap_or(&full))?;
        for level in inner {
            self.improve(search, &mut best, level, inner_trials)?;
        }
        self.improve(search, &mut best, &full, search.remaining())?;
        Err(Stop::BudgetSpent)
    }
}

impl Strategy for Vns {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        self.run_levels(search, &[], 0)
    }

    fn depends_on_budget(&self) -> bool {
        false
    }

    fn applies_to(&self, space: &Space, _budget: usize) -> Result<(), String> {
        self.within.iter().flatten().try_for_each(|corner| corner.check("within", space))?;
        let stretches = self.stretches(space);
        if stretches.iter().any(|(low, high)| low > high) {
            return Err("`within` must give the lowest values first, and then the highest".into());
        }
        let Some(start) = &self.start else { return Ok(()) };
        start.check("start", space)?;
        let is_inside = |(unit, (low, high)): (f64, (f64, f64))| (low..=high).contains(&unit);
        let inside = start.point(space).into_iter().zip(stretches).all(is_inside);
        if inside { Ok(()) } else { Err("`start` lies outside `within`".into()) }
    }
}

impl Strategy for NestedVns {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        let inner = search.space().nesting();
        let together = self.inner_trials.unwrap_or(search.remaining().saturating_sub(1) / 6);
        self.vns.run_levels(search, inner, together / inner.len().max(1))
    }

    fn depends_on_budget(&self) -> bool {
        self.inner_trials.is_none()
    }

    fn applies_to(&self, space: &Space, budget: usize) -> Result<(), String> {
        self.vns.applies_to(space, budget)?;
        let stretches = self.vns.stretches(space);
        let differs =
            |group: &Vec<usize>| group.iter().any(|&a| stretches[a] != stretches[group[0]]);
        if space.nesting().iter().flatten().any(differs) {
            return Err("`within` must give tied parameters the same bounds".into());
        }
        Ok(())
    }
}

const RADII: OptionDoc = OptionDoc::new("radii", "the number of neighbourhoods");
const RADIUS: OptionDoc = OptionDoc::new(
    "radius",
    "neighbourhood k reaches k/radii of each axis, or k doublings of a logarithmic one",
)
.one_of(&["range", "doublings"]);
const START: OptionDoc = OptionDoc::new(
    "start",
    "the first configuration, as a list of numbers; by default a random one",
);

const WITHIN: OptionDoc = OptionDoc::new(
    "within",
    "search only this box: a list of the lowest values, and a list of the highest",
);

impl Registered for Vns {
    const NAME: &str = "vns";
    const SUMMARY: &str =
        "variable neighbourhood search: random points in a growing box around the best";
    const VERSION: u32 = 1;
    const OPTIONS: &[OptionDoc] = &[RADII, RADIUS, START, WITHIN];

    fn check(&self) -> Checked {
        require(self.radii >= 1, "radii", "at least 1")
    }
}

impl Registered for NestedVns {
    const NAME: &str = "nested-vns";
    const SUMMARY: &str = "vns on the benchmark's nested models, the simplest first";
    const VERSION: u32 = Vns::VERSION;
    const OPTIONS: &[OptionDoc] = &[
        RADII,
        RADIUS,
        START,
        WITHIN,
        OptionDoc::new(
            "inner_trials",
            "trials that the simpler models share; by default a sixth of the budget",
        ),
    ];

    fn check(&self) -> Checked {
        self.vns.check()
    }
}
