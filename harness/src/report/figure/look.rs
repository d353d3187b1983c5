//! One colour, dash and marker for each label, the same in every figure of a report.

use std::collections::{BTreeMap, BTreeSet};

use crate::drawing::{Marker, Shape, Stroke};
use crate::journal::StrategyInfo;

/// Strategies that share a panel. Their order is also that of their looks.
const FAMILIES: [(&str, &[&str]); 5] = [
    ("fixed designs", &["random", "grid", "sobol", "latin-hypercube"]),
    ("current practice", &["auto", "tpe", "cma-es", "successive-halving", "hyperband"]),
    ("Gaussian processes", &["bayes", "bayes-hybrid", "bayes-threshold", "bayes-thesis", "ego"]),
    ("refinement", &["sparse-grid", "adaptive-random", "response-surface", "keerthi-lin"]),
    ("local search", &["nelder-mead", "vns", "nested-vns"]),
];

/// From Okabe and Ito's palette for colour-blind readers, without its pale yellow. The three lists
/// have lengths with no common factor, so that in greyscale the first 40 looks still all differ.
const COLOURS: [&str; 7] =
    ["#000000", "#0072b2", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#e69f00"];
const DASHES: [&[f64]; 5] = [&[8.0, 5.0], &[2.0, 4.0], &[14.0, 5.0], &[10.0, 4.0, 2.0, 4.0], &[]];
const SHAPES: [Shape; 4] = [Shape::Circle, Shape::Square, Shape::Triangle, Shape::Diamond];

pub struct Look {
    pub stroke: Stroke,
    pub marker: Marker,
    /// Sorts families together, and their members in their usual order.
    pub place: (usize, usize),
}

impl Look {
    pub fn family(&self) -> &'static str {
        FAMILIES.get(self.place.0).map_or("others", |family| family.0)
    }
}

pub struct Looks<'a>(BTreeMap<&'a str, Look>);

impl<'a> Looks<'a> {
    /// A built-in strategy under its own name looks the same in every report.
    pub fn new(strategies: impl Iterator<Item = &'a StrategyInfo>) -> Self {
        // The members of sweeps come last, so that they leave the most distinct looks to the others.
        let (mut names, mut members) = (BTreeMap::new(), BTreeMap::new());
        for StrategyInfo { label, name, swept, .. } in strategies {
            names.insert(swept.as_ref().map_or(&**label, |swept| &swept.curve), &**name);
            members.extend(swept.as_ref().map(|_| (&**label, &**name)));
        }
        members.retain(|label, _| !names.contains_key(label));
        let own_slot = |label: &str| {
            FAMILIES.iter().flat_map(|family| family.1).position(|name| *name == label)
        };
        let taken: BTreeSet<usize> = names.keys().filter_map(|label| own_slot(label)).collect();
        let mut free = (0..).filter(|slot| !taken.contains(slot));
        let look = |(&label, name): (&&'a str, &&str)| {
            let slot: usize = own_slot(label).or_else(|| free.next()).unwrap_or_default();
            let family = FAMILIES.iter().position(|family| family.1.contains(name));
            let colour = COLOURS[slot % COLOURS.len()];
            let look = Look {
                stroke: Stroke { colour, width: 2.0, dashes: DASHES[slot % DASHES.len()] },
                marker: Marker {
                    shape: SHAPES[slot % 4],
                    colour,
                    is_filled: slot % 8 >= 4,
                    radius: 4.0,
                },
                place: (family.unwrap_or(FAMILIES.len()), own_slot(name).unwrap_or_default()),
            };
            (label, look)
        };
        Self(names.iter().chain(&members).map(look).collect())
    }

    pub fn of(&self, label: &str) -> &Look {
        &self.0[label]
    }
}
