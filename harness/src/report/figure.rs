//! The report's figures, each with the numbers that it shows.

mod axis;
mod curve;
mod difference;
mod look;
mod matrix;
mod panels;
mod progress;
mod ranks;
mod samples;
mod spread;
mod sweep;
mod targets;

use std::path::Path;

pub use self::axis::fitting;
pub use self::curve::Curve;
pub use self::look::Looks;
pub use self::progress::error_label;
use super::ranking::Ranking;
use super::summary::Summary;
use super::table::stored;
use super::write_csv;
use crate::drawing::{COLUMN, Canvas};
use crate::landscape::Landscape;
use crate::text::spreadsheet;

pub struct Figure {
    /// Of its files' names.
    pub stem: String,
    pub title: &'static str,
    pub canvas: Canvas,
    /// A header and rows.
    data: Vec<Vec<String>>,
}

impl Figure {
    pub fn is_sweep(&self) -> bool {
        self.title == sweep::TITLE
    }

    pub fn write(&self, folder: &Path) -> anyhow::Result<()> {
        write_csv(
            &folder.join(format!("{}.csv", self.stem)),
            &self.data[0],
            self.data[1..].iter(),
        )?;
        self.canvas.save(folder, &self.stem)
    }
}

/// `curves` are its errors against cost.
pub fn of_benchmark(
    summary: &Summary,
    curves: &[Curve],
    looks: &Looks,
    landscapes: &[Landscape],
) -> Vec<Figure> {
    let landscape = landscapes.iter().find(|landscape| landscape.lies_under(summary.info));
    let mut figures = sweep::figures(summary, looks);
    figures.extend([
        progress::by_cost(summary, curves, looks),
        progress::by_time(summary, curves, looks),
        spread::figure(summary, looks),
    ]);
    figures.extend(samples::figure(summary, looks, landscape));
    figures
}

pub fn across(ranking: &Ranking, looks: &Looks) -> Vec<Figure> {
    vec![
        ranks::figure(ranking, looks),
        difference::figure(ranking),
        targets::figure(ranking, looks),
        matrix::figure(ranking),
    ]
}

/// A canvas that names its benchmark, and says what must be said of it.
fn canvas_of(summary: &Summary, subtitle: &str) -> Canvas {
    let subtitle = summary
        .info
        .caveats()
        .fold(subtitle.to_owned(), |text, caveat| format!("{text}; {caveat}"));
    Canvas::titled(COLUMN, &summary.info.name, &subtitle)
}

/// The same, for a figure of the drawn strategies.
fn canvas_of_drawn(summary: &Summary, subtitle: &str) -> Canvas {
    let is_whole = summary.drawn().len() == summary.series.len();
    let choice = if is_whole { "" } else { "; only the best of each sweep, which is a lucky one" };
    canvas_of(summary, &format!("{subtitle}{choice}"))
}

fn canvas_across(ranking: &Ranking, width: f64, title: &str, subtitle: &str) -> Canvas {
    let caveats = ranking.caveats().map(|caveats| format!("; {caveats}")).unwrap_or_default();
    Canvas::titled(
        width,
        &format!("{title}, over {} benchmarks", ranking.benchmarks.len()),
        &format!("{subtitle}{caveats}"),
    )
}

fn header(names: &[&str]) -> Vec<Vec<String>> {
    vec![names.iter().map(|name| spreadsheet(name)).collect()]
}

fn record(texts: &[&str], numbers: &[f64]) -> Vec<String> {
    texts
        .iter()
        .map(|text| spreadsheet(text))
        .chain(numbers.iter().map(|&number| stored(number)))
        .collect()
}
