//! One strategy's course, along cost, time or budgets.

use crate::journal::{BenchmarkInfo, Journal};
use crate::report::results::{Series, best_so_far};
use crate::report::summary::{Row, Summary};
use crate::statistics::{Bootstrap, Estimate, estimate, median};

/// More points than this could not be told apart on the page.
const MOST_POINTS: usize = 200;
const TIMES: u8 = 60;

/// A function's minimum is drawn this far above itself, since a logarithmic axis has no zero.
pub const SMALLEST_REGRET: f64 = 1e-9;
/// Likewise for a trial that took no time.
const SHORTEST: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: Estimate,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Each value holds until the next.
    Stairs,
    /// Nothing is known between them, as for a strategy that is run afresh for each budget.
    Markers,
    /// Markers, joined to guide the eye.
    Joined,
    /// A line from point to point, within a band.
    Banded,
}

#[derive(Clone)]
pub struct Curve<'a> {
    pub label: &'a str,
    pub style: Style,
    pub points: Vec<Point>,
}

/// An error as figures show it: above the minimum, where that is known.
pub fn shown(info: &BenchmarkInfo, error: f64) -> f64 {
    info.above_minimum(error).max(info.minimum.map_or(f64::NEG_INFINITY, |_| SMALLEST_REGRET))
}

/// Of a row's errors, as figures show them.
pub fn estimate_of(info: &BenchmarkInfo, row: &Row) -> Estimate {
    estimate(&row.readings.values().map(|reading| shown(info, reading.error)).collect::<Vec<_>>())
}

/// The value of a staircase at `x`. A run that has ended keeps its best.
pub fn best_at(steps: &[(f64, f64)], x: f64) -> f64 {
    steps[..steps.partition_point(|step| step.0 <= x)].last().map_or(f64::INFINITY, |step| step.1)
}

impl<'a> Curve<'a> {
    pub fn by_cost(summary: &Summary, series: &'a Series) -> Self {
        if series.strategy.depends_on_budget {
            return Self::at_budgets(summary, series, |row| row.budget as f64);
        }
        let (info, last) = (summary.info, summary.info.largest_budget());
        let is_drawn = |cost: &usize| {
            (cost - 1).is_multiple_of(last.div_ceil(MOST_POINTS)) || info.budgets.contains(cost)
        };
        let runs: Vec<Vec<_>> = series.runs.iter().map(|run| best_so_far(run).collect()).collect();
        Self::stairs(info, series, &runs, (1..=last).filter(is_drawn).map(|cost| cost as f64))
    }

    /// Against the sum of the trials' training times, up to that of the median run.
    pub fn by_time(summary: &Summary, series: &'a Series) -> Self {
        if series.strategy.depends_on_budget {
            return Self::at_budgets(summary, series, |row| {
                row.median(|r| r.seconds).max(SHORTEST)
            });
        }
        let steps = |run: &Journal| {
            let times = run.trials.values().scan(0.0, |sum, record| {
                *sum += record.answer.seconds;
                Some(f64::max(*sum, SHORTEST))
            });
            times.zip(best_so_far(run).map(|(_, best)| best)).collect()
        };
        let runs: Vec<Vec<(f64, f64)>> = series.runs.iter().map(steps).collect();
        let time_of = |trial: fn(usize) -> usize| {
            let times =
                runs.iter().map(|run| run.get(trial(run.len())).map_or(SHORTEST, |step| step.0));
            median(&times.collect::<Vec<_>>())
        };
        let (first, last) = (time_of(|_| 0), time_of(|count| count.saturating_sub(1)));
        let between =
            (0..TIMES).map(|step| first * (last / first).powf(f64::from(step) / f64::from(TIMES)));
        Self::stairs(summary.info, series, &runs, between.filter(|&time| time < last).chain([last]))
    }

    fn stairs(
        info: &BenchmarkInfo,
        series: &'a Series,
        runs: &[Vec<(f64, f64)>],
        along: impl Iterator<Item = f64>,
    ) -> Self {
        let bootstrap = Bootstrap::for_size(runs.len());
        let point = |x: f64| {
            let errors: Vec<f64> = runs.iter().map(|run| shown(info, best_at(run, x))).collect();
            Point { x, y: bootstrap.estimate(&errors) }
        };
        Self::new(&series.strategy.label, Style::Stairs, along.map(point))
    }

    fn at_budgets(summary: &Summary, series: &'a Series, x: fn(&Row) -> f64) -> Self {
        let label = &series.strategy.label;
        let rows = summary.rows.iter().filter(|row| row.label == label);
        let points = rows.map(|row| Point { x: x(row), y: estimate_of(summary.info, row) });
        Self::new(label, Style::Markers, points)
    }

    pub fn is_line(&self) -> bool {
        self.style != Style::Markers
    }

    /// Values with no interval.
    pub fn plain(label: &'a str, style: Style, points: impl Iterator<Item = (f64, f64)>) -> Self {
        Self::new(
            label,
            style,
            points.map(|(x, y)| Point { x, y: Estimate { median: y, low: y, high: y } }),
        )
    }

    pub fn new(label: &'a str, style: Style, points: impl Iterator<Item = Point>) -> Self {
        let points: Vec<Point> = points.filter(|point| point.y.median.is_finite()).collect();
        // A single point would make no line.
        Self { label, style: if points.len() == 1 { Style::Markers } else { style }, points }
    }
}
