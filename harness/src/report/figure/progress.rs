//! A benchmark's error against cost, and against training time.

use super::{Curve, Figure, Looks, canvas_of_drawn, fitting, header, panels, record};
use crate::drawing::Scale;
use crate::journal::BenchmarkInfo;
use crate::report::summary::Summary;
use crate::text::file_stem;

pub fn error_label(info: &BenchmarkInfo) -> &str {
    if info.minimum.is_some() { "regret" } else { &info.metric }
}

/// What a figure's errors are.
pub fn error_meaning(info: &BenchmarkInfo) -> String {
    if info.minimum.is_some() {
        "best value above the minimum".into()
    } else {
        format!("best {}", info.error_name())
    }
}

/// What a figure's lines and bands are.
pub fn spread_meaning(summary: &Summary) -> String {
    match summary.repeats() {
        repeats if repeats == "1 repeat" => "one repeat".into(),
        repeats => format!("median of {repeats}, with {}", summary.interval()),
    }
}

pub fn by_cost(summary: &Summary, curves: &[Curve], looks: &Looks) -> Figure {
    let x = Scale::counting(0.0, 1.08 * summary.info.largest_budget() as f64);
    let y = fitting(curves, summary.info);
    figure(summary, looks, curves, ("", "Error against cost", "cost"), (x, "cost (trials)"), y)
}

/// Its errors have the same axis as in `of_cost`.
pub fn by_time(summary: &Summary, of_cost: &[Curve], looks: &Looks) -> Figure {
    let curves: Vec<Curve> = summary.drawn().iter().map(|s| Curve::by_time(summary, s)).collect();
    let y = fitting(of_cost, summary.info);
    let times = curves.iter().flat_map(|c| &c.points).filter(|p| p.y.median <= y.to).map(|p| p.x);
    let ends = times.clone().reduce(f64::min).zip(times.reduce(f64::max)).unwrap_or((1.0, 1.0));
    let x = Scale::logarithmic(ends.0 / 1.3, ends.1 * 1.5);
    figure(
        summary,
        looks,
        &curves,
        ("+time", "Error against training time", "seconds"),
        (x, "training time (s)"),
        y,
    )
}

fn figure(
    summary: &Summary,
    looks: &Looks,
    curves: &[Curve],
    (suffix, title, along): (&str, &'static str, &str),
    x: (Scale, &str),
    y: Scale,
) -> Figure {
    let info = summary.info;
    let subtitle = format!("{}; {}", error_meaning(info), spread_meaning(summary));
    let mut canvas = canvas_of_drawn(summary, &subtitle);
    panels::draw(&mut canvas, curves, looks, x, (y, error_label(info)));
    let mut data = header(&["strategy", along, "median", "low", "high"]);
    for curve in curves {
        data.extend(
            curve
                .points
                .iter()
                .map(|p| record(&[curve.label], &[p.x, p.y.median, p.y.low, p.y.high])),
        );
    }
    Figure { stem: file_stem(&info.name) + suffix, title, canvas, data }
}
