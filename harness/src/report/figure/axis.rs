//! The stretch of errors that is worth seeing.

use super::curve::{Curve, Point, SMALLEST_REGRET, Style};
use crate::drawing::Scale;
use crate::journal::BenchmarkInfo;

/// For curves against cost. The first trials are often far worse than the rest and would flatten
/// everything, so the top is set by the medians from the smallest budget on, or from a third of the
/// largest. Among many lines, one straggler need only be seen to arrive.
pub fn fitting(curves: &[Curve], info: &BenchmarkInfo) -> Scale {
    let from = (info.largest_budget() as f64 / 3.0).min(info.budgets[0] as f64);
    let mut shown: Vec<&[Point]> =
        curves.iter().map(|c| &c.points[c.points.partition_point(|p| p.x < from)..]).collect();
    let start = |index: &usize| shown[*index].first().map_or(f64::MIN, |point| point.y.median);
    let lines = (0..curves.len()).filter(|&index| curves[index].style == Style::Stairs);
    if let Some(straggler) =
        lines.clone().max_by(|a, b| start(a).total_cmp(&start(b))).filter(|_| lines.count() > 3)
    {
        shown[straggler] = &shown[straggler][shown[straggler].len().saturating_sub(1)..];
    }
    around(shown.into_iter().flatten(), info.minimum.is_some())
}

/// It holds every median and lower end, and upper ends up to twice as far. Regret is logarithmic.
pub fn around<'a>(points: impl Iterator<Item = &'a Point> + Clone, is_regret: bool) -> Scale {
    // Beyond this, the lengths on the page would overflow.
    const LARGEST: f64 = 1e150;
    let lowest = points.clone().map(|point| point.y.low).fold(f64::INFINITY, f64::min);
    let medians = points.clone().map(|point| point.y.median).fold(f64::NEG_INFINITY, f64::max);
    if lowest > medians {
        return Scale::linear(0.0, 1.0);
    }
    let (lowest, medians) = (lowest.clamp(-LARGEST, LARGEST), medians.clamp(-LARGEST, LARGEST));
    let highs = points.map(|point| point.y.high).fold(medians, f64::max).min(LARGEST);
    let is_logarithmic = lowest >= SMALLEST_REGRET && (is_regret || medians / lowest > 10.0);
    let [lowest, medians, highs] =
        [lowest, medians, highs].map(|y| if is_logarithmic { y.ln() } else { y });
    let highest = highs.min(medians + (medians - lowest));
    let margin = ((highest - lowest) / 20.0).max(lowest.abs() * 1e-3).max(SMALLEST_REGRET);
    match is_logarithmic {
        true => Scale::logarithmic((lowest - margin).exp(), (highest + margin).exp()),
        false => Scale::linear(lowest - margin, highest + margin),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::Estimate;

    fn point(low: f64, median: f64, high: f64) -> Point {
        Point { x: 1.0, y: Estimate { median, low, high } }
    }

    #[test]
    fn one_failed_or_wild_repeat_does_not_flatten_the_axis() {
        for wild in [1e30, f64::INFINITY] {
            let axis = around([point(2.0, 3.0, wild), point(1.0, 2.0, 2.5)].iter(), false);
            assert_eq!(axis, Scale::linear(0.8, 5.2));
        }
    }

    #[test]
    fn an_axis_has_a_length_even_when_the_errors_have_none() {
        for points in [
            vec![],
            vec![point(0.0, 0.0, 0.0)],
            vec![point(-5.0, -5.0, -5.0)],
            vec![point(1e300, 1e308, 1e308)],
            vec![point(1e-9, 1.0, 1.0), point(1e300, 1e300, f64::INFINITY)],
        ] {
            let axis = around(points.iter(), true);
            assert!(axis.from < axis.to && (axis.to - axis.from).is_finite(), "{axis:?}");
        }
    }
}
