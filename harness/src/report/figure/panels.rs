//! Curves in one panel or, when there are many, in one for each family. Legends stand below.

use super::Looks;
use super::curve::{Curve, Point, Style};
use super::look::Look;
use crate::drawing::{Anchor, Canvas, Frame, Grid, Pen, Scale, Stroke};

const MOST_IN_A_PANEL: usize = 5;
const MOST_MARKERS: usize = 12;
const LEGEND_LINE: f64 = 18.0;
const LEGEND_SAMPLE: f64 = 40.0;

pub fn draw(
    canvas: &mut Canvas,
    curves: &[Curve],
    looks: &Looks,
    x: (Scale, &str),
    y: (Scale, &str),
) {
    let mut curves: Vec<(&Curve, &Look)> =
        curves.iter().map(|curve| (curve, looks.of(curve.label))).collect();
    curves.sort_by_key(|(_, look)| look.place);
    let is_single = curves.len() <= MOST_IN_A_PANEL;
    let families = curves.chunk_by(|a, b| is_single || a.1.place.0 == b.1.place.0);
    let panels: Vec<_> = families
        .flat_map(|family| {
            family.chunks(family.len().div_ceil(family.len().div_ceil(MOST_IN_A_PANEL)))
        })
        .collect();
    let grid = Grid {
        columns: if is_single { 1 } else { 2 },
        height: if is_single { 250.0 } else { 150.0 },
        x,
        y,
    };
    for row in panels.chunks(grid.columns) {
        let titles: Vec<&str> =
            row.iter().map(|panel| if is_single { "" } else { panel[0].1.family() }).collect();
        let frames = grid.row(canvas, &titles);
        let lines = row.iter().map(|panel| panel.len()).max().unwrap_or(0);
        let top = canvas.take(lines as f64 * LEGEND_LINE + 10.0);
        for (panel, frame) in row.iter().zip(&frames) {
            frame.rule(canvas);
            plot(canvas, frame, panel);
            frame.outline(canvas);
            for (line, (curve, look)) in panel.iter().enumerate() {
                legend(canvas, frame, top + (line as f64 + 0.5) * LEGEND_LINE, curve, look);
            }
        }
    }
}

fn plot(canvas: &mut Canvas, frame: &Frame, panel: &[(&Curve, &Look)]) {
    let top = frame.y.from.max(frame.y.to);
    for (curve, look) in panel {
        let edge = |value: fn(&Point) -> f64| match curve.style {
            Style::Stairs => Some(stairs(frame, &curve.points, value)),
            Style::Banded => {
                Some(curve.points.iter().map(|p| frame.point(p.x, value(p))).collect())
            }
            Style::Markers | Style::Joined => None,
        };
        let Some((mut band, lows)) = edge(|p| p.y.high).zip(edge(|p| p.y.low)) else { continue };
        band.extend(lows.into_iter().rev());
        canvas.area(&band, look.stroke.colour, 0.12);
    }
    // Markers at the same place stand side by side, so that none hides another's interval.
    let apart = panel.iter().filter(|(curve, _)| curve.style == Style::Markers).count();
    let mut offset = -2.5 * (apart as f64 - 1.0);
    for (index, (curve, look)) in panel.iter().enumerate() {
        let shown = &curve.points[curve.points.iter().take_while(|p| p.y.median > top).count()..];
        let at = |point: &Point| frame.point(point.x, point.y.median);
        match curve.style {
            Style::Stairs => {
                let mut line = stairs(frame, shown, |point| point.y.median);
                // A line that starts above the axis drops in from its top.
                if let Some(&(x, _)) = line.first().filter(|_| shown.len() < curve.points.len()) {
                    line.insert(0, (x, frame.top));
                }
                canvas.line(&line, look.stroke);
                for third in 0..3 {
                    let share =
                        (f64::from(third) + (index as f64 + 1.0) / panel.len() as f64) / 3.0;
                    let point =
                        shown.get(((share * shown.len() as f64) as usize).saturating_sub(1));
                    point.into_iter().for_each(|point| canvas.marker(at(point), look.marker));
                }
            }
            Style::Joined | Style::Banded => {
                canvas.line(&shown.iter().map(at).collect::<Vec<_>>(), look.stroke);
                let marked = shown.iter().step_by(shown.len().div_ceil(MOST_MARKERS).max(1));
                marked.for_each(|point| canvas.marker(at(point), look.marker));
            }
            Style::Markers => {
                for point in curve.points.iter().filter(|point| point.y.median <= top) {
                    let [low, middle, high] = [point.y.low, point.y.median, point.y.high]
                        .map(|y| frame.point(point.x, y))
                        .map(|(x, y)| ((x + offset).clamp(frame.left, frame.right()), y));
                    canvas.line(&[low, high], Stroke::solid(look.stroke.colour, 1.2));
                    canvas.marker(middle, look.marker);
                }
                offset += 5.0;
            }
        }
    }
}

fn stairs(frame: &Frame, points: &[Point], value: fn(&Point) -> f64) -> Vec<(f64, f64)> {
    let mut corners: Vec<(f64, f64)> = Vec::new();
    for (index, point) in points.iter().enumerate() {
        let (corner, level) =
            (frame.point(point.x, value(point)), corners.last().map(|last| last.1));
        if level != Some(corner.1) || index + 1 == points.len() {
            corners.extend(level.map(|level| (corner.0, level)).into_iter().chain([corner]));
        }
    }
    corners
}

fn legend(canvas: &mut Canvas, frame: &Frame, y: f64, curve: &Curve, look: &Look) {
    let pen = Pen::at(Anchor::Start).small();
    if curve.is_line() {
        canvas.line(&[(frame.left, y), (frame.left + LEGEND_SAMPLE, y)], look.stroke);
    }
    canvas.marker((frame.left + LEGEND_SAMPLE / 2.0, y), look.marker);
    let label =
        format!("{}{}", curve.label, if curve.points.is_empty() { " (failed)" } else { "" });
    canvas.text(
        (frame.left + LEGEND_SAMPLE + 5.0, y),
        &pen.fitted(&label, frame.width - LEGEND_SAMPLE + 6.0),
        pen,
    );
}
