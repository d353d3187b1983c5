//! A landscape in colours. They follow the errors' ranks, so that a few diverged trials do not
//! leave all the others in one colour.

use kuva::plot::ColorMap;

use super::Landscape;
use crate::drawing::{Anchor, COLUMN, Canvas, Frame, Pen, Scale};
use crate::text::rounded;

/// Cells overlap by this much, or viewers would show seams between them.
const OVERLAP: f64 = 0.5;

fn colour(share: f64) -> (u8, u8, u8) {
    ColorMap::Viridis.map_rgb(share).unwrap_or_default()
}

impl Landscape {
    fn sorted_errors(&self) -> Vec<f64> {
        let mut errors: Vec<f64> =
            self.cells.iter().map(|cell| cell.1).filter(|e| e.is_finite()).collect();
        errors.sort_by(f64::total_cmp);
        errors
    }

    pub(super) fn figure(&self) -> Canvas {
        let (info, errors) = (&self.info, self.sorted_errors());
        let mut notes = vec![format!("{} in repeat 0, coloured by rank", info.error_name())];
        for (axis, (name, value)) in info.names().zip(&self.scan.through).enumerate() {
            notes.extend((!self.scan.axes.contains(&axis)).then(|| format!("{name} = {value}")));
        }
        notes.extend((errors.len() < self.cells.len()).then(|| "white: failed".into()));
        notes.extend(info.caveats());
        let mut canvas = Canvas::titled(COLUMN, &info.name, &notes.join("; "));
        let axis = |index: usize| match self.scan.axes.get(index) {
            Some(&axis) => (Scale::of_domain(&self.domains[axis]), &*info.space[axis].name),
            None => (Scale::marked(0.0, 1.0, Vec::new()), ""),
        };
        let height = if self.scan.axes.len() == 2 { 300.0 } else { 110.0 };
        let frame = Frame::across(&mut canvas, height, 92.0, axis(0), axis(1));
        self.paint(&mut canvas, &frame);
        frame.outline(&mut canvas, true);

        const STEPS: u8 = 64;
        let (left, step) = (frame.right() + 12.0, height / f64::from(STEPS));
        canvas.cells((0..STEPS).filter(|_| !errors.is_empty()).map(f64::from).map(|index| {
            let corner = (left, frame.top + index * step);
            (corner, (12.0, step + OVERLAP), colour(1.0 - index / f64::from(STEPS - 1)))
        }));
        for share in [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().filter(|_| !errors.is_empty()) {
            let error = errors[(share * (errors.len() - 1) as f64).round() as usize];
            let at = (left + 17.0, frame.bottom() - share * height);
            canvas.text(at, &rounded(error), Pen::at(Anchor::Start).small());
        }
        canvas
    }

    /// Fills a frame whose axes are the unit coordinates of the scan's.
    pub fn paint(&self, canvas: &mut Canvas, frame: &Frame) {
        let (errors, points) = (self.sorted_errors(), self.scan.points);
        let half = 0.5 / (points - 1) as f64;
        let span = |index: usize| (self.scan.unit(index) - half, self.scan.unit(index) + half);
        let succeeded = self.cells.iter().enumerate().filter(|(_, cell)| cell.1.is_finite());
        canvas.cells(succeeded.map(|(index, (_, error))| {
            let (x, y) = match self.scan.axes.len() {
                2 => (span(index / points), span(index % points)),
                _ => (span(index), (0.0, 1.0)),
            };
            let (corner, opposite) = (frame.point(x.0, y.1), frame.point(x.1, y.0));
            let (below, through) =
                (errors.partition_point(|e| e < error), errors.partition_point(|e| e <= error));
            let size = (opposite.0 - corner.0 + OVERLAP, opposite.1 - corner.1 + OVERLAP);
            (corner, size, colour((below + through) as f64 / (2 * errors.len()) as f64))
        }));
    }
}
