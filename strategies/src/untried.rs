//! Configurations that a search has not tried, for strategies that never ask twice.

use std::collections::HashSet;

use rand::Rng;

use crate::surrogate::untried_point;
use crate::{Finish, Search, Stop, design};

/// A random untried point or, where so few are left that none is drawn, the first in order.
pub(crate) fn any(search: &mut Search) -> Option<Vec<f64>> {
    let (space, drawn) = (search.space(), untried_point(search));
    let numbered = |mut number: u64| -> Vec<f64> {
        let digit = |domain: &crate::Domain| {
            // Reals run out only if their bounds are a few bits apart.
            let levels = domain.levels().unwrap_or(2);
            let level = number % levels;
            number /= levels;
            domain.coordinate_of(level, levels)
        };
        space.domains().map(digit).collect()
    };
    let in_order = (0..=search.history().len() as u64).map(numbered);
    std::iter::once(drawn).chain(in_order).find(|point| search.recall(point).is_none())
}

/// How a run ends when [`any`] finds nothing.
pub(crate) fn none_left(search: &Search) -> Result<Finish, Stop> {
    match search.space().size() {
        Some(_) => Err(Stop::SpaceExhausted),
        None => Ok(Finish::NothingNew),
    }
}

/// Those of `points` whose configurations are untried, each once.
pub(crate) fn among(search: &Search, points: impl IntoIterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut seen = HashSet::new();
    let is_new = |point: &Vec<f64>| {
        search.recall(point).is_none() && seen.insert(search.space().decode(point))
    };
    points.into_iter().filter(is_new).collect()
}

/// The untried ones among the first `count` points of a scrambled Sobol sequence.
pub(crate) fn opening(search: &mut Search, count: usize) -> Vec<Vec<f64>> {
    let dimensions = search.space().dimensions();
    let keys = (0..dimensions).map(|_| search.generator().next_u64()).collect();
    among(search, design::sobol(dimensions, Some(keys)).take(count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Space, Value};

    #[test]
    fn the_rarest_configurations_are_found_before_the_space_counts_as_exhausted() {
        // The largest of these integers owns a twenty-thousandth of the axis.
        let space = Space::new(vec![("n".into(), Domain::log_int(1, 2500).unwrap())]).unwrap();
        let mut objective = |_: &[Value]| 0.0;
        let mut search = Search::new(&space, 9999, 0, &mut objective);
        while let Some(point) = any(&mut search) {
            search.evaluate(&point).unwrap();
        }
        assert_eq!(search.history().len(), 2500);
        assert_eq!(none_left(&search), Err(Stop::SpaceExhausted));
    }
}
