//! Each benchmark's figure of error against cost, as SVG, PDF and PNG.

mod curve;
mod look;

use std::path::Path;
use std::sync::Arc;

use anyhow::anyhow;
use kuva::backend::pdf::PdfBackend;
use kuva::backend::raster::RasterBackend;
use kuva::backend::svg::SvgBackend;
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::plot::{BandPlot, LinePlot, ScatterPlot};
use kuva::render::figure::Figure;
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::{Scene, render_multiple};
use strategies::REGISTRY;

use self::curve::{Axis, Curve};
use self::look::{Look, Looks};
use super::replace;
use super::results::{BenchmarkResults, Results, Series};
use crate::journal::BenchmarkInfo;
use crate::text::file_stem;

/// More strategies than this are shared out over panels with the same axes, related ones together.
const MOST_IN_ONE_PANEL: usize = 5;
const MOST_IN_EACH_OF_SEVERAL: usize = 4;

pub fn write_all(results: &Results, folder: &Path) -> anyhow::Result<()> {
    let looks = Looks::new(
        results.benchmarks.iter().flat_map(|b| &b.series).map(|s| s.strategy.label.as_str()),
    );
    for benchmark in &results.benchmarks {
        let (scene, name) = (draw(benchmark, &looks), &benchmark.info.name);
        let failed = |cause| anyhow!("cannot draw `{name}`: {cause}");
        let path = |extension| folder.join(format!("{}.{extension}", file_stem(name)));
        replace(&path("svg"), SvgBackend.render_scene(&scene).as_bytes())?;
        replace(&path("pdf"), &PdfBackend::default().render_scene(&scene).map_err(failed)?)?;
        replace(
            &path("png"),
            &RasterBackend::new().with_scale(2.0).render_scene(&scene).map_err(failed)?,
        )?;
    }
    Ok(())
}

/// kuva reads `$…$` as mathematics.
fn literal(text: &str) -> String {
    text.replace('$', "\\$")
}

fn draw(benchmark: &BenchmarkResults, looks: &Looks) -> Scene {
    let info = &benchmark.info;
    let mut series: Vec<&Series> = benchmark.series.iter().collect();
    series
        .sort_by_key(|series| REGISTRY.iter().position(|entry| entry.name == series.strategy.name));
    let curves: Vec<Curve> = series.iter().map(|series| Curve::new(series, info)).collect();
    let axis = Axis::fitting(&curves, info);
    let (name, subtitle) = (literal(&info.name), subtitle(benchmark));
    if curves.len() <= MOST_IN_ONE_PANEL {
        let (plots, layout) = panel(&curves, &axis, info, looks);
        return render_multiple(plots, layout.with_title(name).with_subtitle(subtitle));
    }
    let rows = curves.len().div_ceil(2 * MOST_IN_EACH_OF_SEVERAL);
    let start = |index: usize| (index * curves.len()).div_ceil(2 * rows);
    let panels = (0..2 * rows)
        .map(|index| panel(&curves[start(index)..start(index + 1)], &axis, info, looks));
    let (plots, layouts) = panels.unzip();
    let figure =
        Figure::new(rows, 2).with_plots(plots).with_layouts(layouts).with_cell_size(600.0, 340.0);
    figure.with_title(format!("{name}: {subtitle}")).with_title_size(16).render()
}

fn panel(
    curves: &[Curve],
    axis: &Axis,
    info: &BenchmarkInfo,
    looks: &Looks,
) -> (Vec<Plot>, Layout) {
    let budget = info.budgets.last().copied().unwrap_or(1) as f64;
    let (mut bands, mut lines, mut legend) = (Vec::new(), Vec::new(), Vec::new());
    // Markers at the same budget stand side by side, so that none hides another's interval.
    let (gap, marked) = (0.015 * budget, curves.iter().filter(|curve| !curve.is_line()).count());
    let mut offset = -gap * (marked as f64 - 1.0) / 2.0;
    for curve in curves {
        let (look, points) = (looks.of(curve.label), axis.visible(curve));
        let (shape, dasharray) = if curve.is_line() {
            let [band, line] = steps(&points, look);
            bands.extend((!points.is_empty()).then_some(band));
            lines.extend((!points.is_empty()).then_some(line));
            (LegendShape::Line, look.line.dasharray())
        } else {
            lines.extend((!points.is_empty()).then(|| dots(&points, look, offset)));
            offset += gap;
            (LegendShape::Marker(look.marker), None)
        };
        let label = literal(curve.label) + if points.is_empty() { " (failed)" } else { "" };
        legend.push(LegendEntry { label, color: look.colour.into(), shape, dasharray });
    }
    bands.extend(lines);
    (bands, layout(axis, info, budget, budget + 3.0 * gap).with_legend_entries(legend))
}

fn layout(axis: &Axis, info: &BenchmarkInfo, budget: f64, right: f64) -> Layout {
    let mut layout = Layout::new((0.0, right), (axis.bottom, axis.top))
        .with_x_axis_min(0.0)
        .with_x_axis_max(right)
        .with_y_axis_min(axis.bottom)
        .with_y_axis_max(axis.top)
        .with_x_label("cost (trials)")
        .with_y_label(match (info.minimum, info.metric.as_str()) {
            (Some(_), _) => "best value above the minimum".into(),
            (None, "value") => "best value".into(),
            (None, metric) => format!("best validation {}", literal(metric)),
        });
    if axis.is_logarithmic {
        layout =
            layout.with_log_y().with_y_tick_format(TickFormat::Custom(Arc::new(logarithmic_tick)));
    }
    if budget < 6.0 {
        layout = layout.with_x_tick_step(1.0).with_x_tick_format(TickFormat::Integer);
    }
    layout
}

/// Ticks are 1, 2 or 5 times a power of ten.
fn logarithmic_tick(value: f64) -> String {
    let short = format!("{value:.0e}");
    short
        .parse::<f64>()
        .ok()
        .filter(|value| (1e-3..1e5).contains(value))
        .map_or(short, |value| value.to_string())
}

fn subtitle(benchmark: &BenchmarkResults) -> String {
    let info = &benchmark.info;
    let cells = benchmark
        .series
        .iter()
        .flat_map(|series| info.budgets.iter().map(|&budget| series.at(budget).len()));
    let (fewest, most) =
        (cells.clone().filter(|&n| n > 0).min().unwrap_or(0), cells.max().unwrap_or(0));
    let range = if fewest < most { format!("{fewest} to ") } else { String::new() };
    let text = match most {
        1 => "one repeat".into(),
        _ => format!("median of {range}{most} repeats, with its 95 % interval"),
    };
    info.caveats().fold(text, |text, caveat| format!("{text}; {}", literal(&caveat)))
}

/// A best-so-far error holds until the next trial, so both the band and the line are stairs.
fn steps(points: &[curve::Point], look: &Look) -> [Plot; 2] {
    let next_costs = points.iter().skip(1).chain(points.last()).map(|point| point.cost);
    let corners: Vec<_> = points
        .iter()
        .zip(next_costs)
        .flat_map(|(p, next)| [(p.cost, p.error), (next, p.error)])
        .collect();
    let band = BandPlot::new(
        corners.iter().map(|c| c.0),
        corners.iter().map(|c| c.1.low),
        corners.iter().map(|c| c.1.high),
    );
    let line = LinePlot::new().with_data(corners.iter().map(|c| (c.0, c.1.median)));
    [
        Plot::Band(band.with_color(look.colour).with_opacity(0.13)),
        Plot::Line(
            line.with_color(look.colour).with_line_style(look.line.clone()).with_stroke_width(2.0),
        ),
    ]
}

fn dots(points: &[curve::Point], look: &Look, offset: f64) -> Plot {
    let dots = ScatterPlot::new()
        .with_data(points.iter().map(|point| (point.cost + offset, point.error.median)))
        .with_y_err_asymmetric(
            points.iter().map(|p| (p.error.median - p.error.low, p.error.high - p.error.median)),
        );
    Plot::Scatter(dots.with_color(look.colour).with_marker(look.marker).with_size(4.5))
}
