//! How alike the errors of two configurations are expected to be.

use crate::Space;

/// Two values of an unordered choice are as far apart as this stretch of an ordered axis.
const OTHER_CHOICE: f64 = 0.6;

/// Distance in units of a length for each axis.
#[derive(Clone)]
pub(super) struct Metric {
    pub lengths: Vec<f64>,
    /// 1/length².
    pub weights: Vec<f64>,
    pub unordered: Vec<bool>,
}

impl Metric {
    pub fn new(space: &Space, lengths: Vec<f64>) -> Self {
        let weights = lengths.iter().map(|length| (length * length).recip()).collect();
        Self { lengths, weights, unordered: space.domains().map(|d| d.is_unordered()).collect() }
    }

    /// The squared difference on each axis, before it is weighted.
    pub fn squares(&self, a: &[f64], b: &[f64]) -> impl Iterator<Item = f64> {
        a.iter().zip(b).zip(&self.unordered).map(|((a, b), &unordered)| {
            let difference = if unordered && a != b { OTHER_CHOICE } else { a - b };
            difference * difference
        })
    }

    pub fn squared_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.squares(a, b).zip(&self.weights).map(|(square, weight)| square * weight).sum()
    }
}

/// A smooth trend of variance 1 (Matérn 5/2), rough detail on a finer scale (Matérn 3/2), and
/// noise. The detail is what makes a deterministic error look noisy from afar: it lets the trend
/// ignore ripples and steps, while a point beside a known trial still promises nothing new.
#[derive(Clone, Copy)]
pub(super) struct Kernel {
    /// The detail's variance.
    pub detail: f64,
    /// How many times shorter the detail's lengths are than the trend's.
    pub fineness: f64,
    /// The noise's variance.
    pub noise: f64,
}

/// The covariance of two different trials, and its derivatives by their squared distance.
#[derive(Clone, Copy)]
pub(super) struct Covariance {
    pub value: f64,
    pub slope: f64,
    /// The detail's parts of those.
    pub detail: f64,
    pub detail_slope: f64,
}

impl Kernel {
    #[inline]
    pub fn at(self, squared: f64) -> Covariance {
        let distance = squared.sqrt();
        let (s, t) = (5_f64.sqrt() * distance, 3_f64.sqrt() * self.fineness * distance);
        let (trend_decay, detail_decay) = (decay(s), self.detail * decay(t));
        let detail = (1.0 + t) * detail_decay;
        let detail_slope = -1.5 * self.fineness * self.fineness * detail_decay;
        Covariance {
            value: (1.0 + s + s * s / 3.0) * trend_decay + detail,
            slope: -5.0 / 6.0 * (1.0 + s) * trend_decay + detail_slope,
            detail,
            detail_slope,
        }
    }
}

/// e⁻ˣ, cut off where it no longer shows beside 1.
fn decay(x: f64) -> f64 {
    if x < 40.0 { libm::exp(-x) } else { 0.0 }
}
