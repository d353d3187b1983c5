//! What a figure shows: each strategy's curve, and the stretch of errors that is worth seeing.

use crate::journal::BenchmarkInfo;
use crate::report::results::{Series, best_so_far};
use crate::report::statistics::{Bootstrap, Estimate, estimate};

/// More costs than this could not be told apart on the page.
const MOST_POINTS: usize = 400;

/// A function's minimum is drawn this far above itself, since kuva's logarithmic axes end at 1e-10.
const SMALLEST_REGRET: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub cost: f64,
    /// Above the minimum, where that is known.
    pub error: Estimate,
}

pub struct Curve<'a> {
    pub label: &'a str,
    /// Otherwise the strategy depends on its budget, and has points at completed budgets only.
    is_continuous: bool,
    pub points: Vec<Point>,
}

impl<'a> Curve<'a> {
    pub fn new(series: &'a Series, info: &BenchmarkInfo) -> Self {
        let shown = |error: f64| {
            info.minimum.map_or(error, |minimum| (error - minimum).max(SMALLEST_REGRET))
        };
        let is_continuous = !series.strategy.depends_on_budget;
        let mut points = Vec::new();
        if is_continuous {
            let runs: Vec<Vec<(f64, f64)>> =
                series.runs.iter().map(|run| best_so_far(run).collect()).collect();
            let (bootstrap, last) =
                (Bootstrap::for_size(runs.len()), series.runs[0].identity.budget);
            let is_drawn = |cost: &usize| {
                (cost - 1).is_multiple_of(last.div_ceil(MOST_POINTS)) || info.budgets.contains(cost)
            };
            for cost in (1..=last).filter(is_drawn) {
                // A run that ended early keeps its best.
                let best = |run: &Vec<(f64, f64)>| {
                    let paid = &run[..run.partition_point(|(spent, _)| *spent <= cost as f64)];
                    shown(paid.last().map_or(f64::INFINITY, |(_, best)| *best))
                };
                points.push(Point {
                    cost: cost as f64,
                    error: bootstrap.estimate(&runs.iter().map(best).collect::<Vec<_>>()),
                });
            }
        } else {
            for &budget in &info.budgets {
                let errors: Vec<f64> =
                    series.at(budget).values().map(|reading| shown(reading.error)).collect();
                points.extend(
                    (!errors.is_empty())
                        .then(|| Point { cost: budget as f64, error: estimate(&errors) }),
                );
            }
        }
        points.retain(|point| point.error.median.is_finite());
        Self { label: &series.strategy.label, is_continuous, points }
    }

    /// Otherwise it is shown as markers. A single point would make no line.
    pub fn is_line(&self) -> bool {
        self.is_continuous && self.points.len() != 1
    }
}

/// The vertical axis.
#[derive(Debug, PartialEq)]
pub struct Axis {
    pub bottom: f64,
    pub top: f64,
    pub is_logarithmic: bool,
}

impl Axis {
    /// The first trials are often far worse than the rest and would flatten everything, so the top
    /// is set by the medians from the smallest budget on, or from a third of the largest. Among
    /// many lines, one straggler need only be seen to arrive.
    pub fn fitting(curves: &[Curve], info: &BenchmarkInfo) -> Self {
        let budgets = info.budgets.iter().map(|&budget| budget as f64);
        let from = budgets.clone().fold(budgets.fold(0.0, f64::max) / 3.0, f64::min);
        let mut shown: Vec<&[Point]> = curves
            .iter()
            .map(|c| &c.points[c.points.partition_point(|p| p.cost < from)..])
            .collect();
        let start =
            |index: &usize| shown[*index].first().map_or(f64::MIN, |point| point.error.median);
        let lines = (0..curves.len()).filter(|&index| curves[index].is_continuous);
        if let Some(straggler) =
            lines.clone().max_by(|a, b| start(a).total_cmp(&start(b))).filter(|_| lines.count() > 3)
        {
            shown[straggler] = &shown[straggler][shown[straggler].len().saturating_sub(1)..];
        }
        Self::around(shown.into_iter().flatten(), info.minimum.is_some())
    }

    fn around<'a>(points: impl Iterator<Item = &'a Point> + Clone, is_regret: bool) -> Self {
        // Beyond this, the lengths on the page would overflow.
        const LARGEST: f64 = 1e150;
        let lowest = points.clone().map(|point| point.error.low).fold(f64::INFINITY, f64::min);
        let medians =
            points.clone().map(|point| point.error.median).fold(f64::NEG_INFINITY, f64::max);
        if lowest > medians {
            return Self { bottom: 0.0, top: 1.0, is_logarithmic: false };
        }
        let (lowest, medians) = (lowest.clamp(-LARGEST, LARGEST), medians.clamp(-LARGEST, LARGEST));
        let highs = points.map(|point| point.error.high).fold(medians, f64::max).min(LARGEST);
        let is_logarithmic =
            lowest >= SMALLEST_REGRET && medians / lowest > if is_regret { 3.0 } else { 10.0 };
        let [lowest, medians, highs] =
            [lowest, medians, highs].map(|y| if is_logarithmic { y.ln() } else { y });
        let highest = highs.min(medians + (medians - lowest));
        let margin = ((highest - lowest) / 20.0).max(lowest.abs() * 1e-3).max(SMALLEST_REGRET);
        let [bottom, top] = [lowest - margin, highest + margin]
            .map(|y| if is_logarithmic { y.exp().max(SMALLEST_REGRET / 5.0) } else { y });
        Self { bottom, top, is_logarithmic }
    }

    /// The points whose median is on the axis, with their intervals cut to it. A line that starts
    /// above the axis drops in from its top.
    pub fn visible(&self, curve: &Curve) -> Vec<Point> {
        let cut = |&Point { cost, error }: &Point| {
            let [median, low, high] =
                [error.median, error.low, error.high].map(|y| y.clamp(self.bottom, self.top));
            Point { cost, error: Estimate { median, low, high } }
        };
        let mut points: Vec<Point> =
            curve.points.iter().filter(|point| point.error.median <= self.top).map(cut).collect();
        if let Some(&first) =
            points.first().filter(|_| curve.is_line() && points.len() < curve.points.len())
        {
            points
                .insert(0, Point { error: Estimate { median: self.top, ..first.error }, ..first });
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(low: f64, median: f64, high: f64) -> Point {
        Point { cost: 1.0, error: Estimate { median, low, high } }
    }

    #[test]
    fn one_failed_or_wild_repeat_does_not_flatten_the_axis() {
        for wild in [1e30, f64::INFINITY] {
            let axis = Axis::around([point(2.0, 3.0, wild), point(1.0, 2.0, 2.5)].iter(), false);
            assert_eq!(axis, Axis { bottom: 0.8, top: 5.2, is_logarithmic: false });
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
            let axis = Axis::around(points.iter(), true);
            assert!(axis.bottom < axis.top && (axis.top - axis.bottom).is_finite(), "{axis:?}");
        }
    }
}
