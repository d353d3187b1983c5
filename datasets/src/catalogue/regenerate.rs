//! Breiman's twonorm and ringnorm, drawn afresh at the sizes that Rätsch's collection has.

use std::f64::consts::TAU;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Split;
use crate::parse::table::{Cells, Table};
use crate::raw::Content;

const FEATURES: usize = 20;
const ROWS: usize = 7400;
const TRAINING_ROWS: usize = 400;
const SPLITS: usize = 100;

/// Two equally likely classes, each normal with independent features.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Definition {
    /// N(−a, I) against N(a, I), with a = 2/√20 in every feature.
    Twonorm,
    /// N(0, 4I) against N(a, I), with a = 1/√20 in every feature.
    Ringnorm,
}

impl Definition {
    /// Always the same sample, whatever a suite's seed, as a published one would be.
    pub fn draw(self, target: &str) -> (Content, Vec<Split>) {
        let a = (FEATURES as f64).sqrt().recip();
        let (seed, means_and_deviations) = match self {
            Self::Twonorm => (0, [(-2.0 * a, 1.0), (2.0 * a, 1.0)]),
            Self::Ringnorm => (1, [(0.0, 2.0), (a, 1.0)]),
        };
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        let codes: Vec<u32> = (0..ROWS).map(|_| generator.random_range(0..2)).collect();
        let mut feature = |number| {
            let value = |&class: &u32| {
                let (mean, deviation) = means_and_deviations[class as usize];
                // Rounding hides the last bits of `ln` and `cos`, which differ between platforms.
                ((mean + deviation * normal(&mut generator)) * 1e4).round() / 1e4 + 0.0
            };
            (format!("x{number}"), Cells::Numbers(codes.iter().map(value).collect()))
        };
        let mut columns: Vec<_> = (1..=FEATURES).map(&mut feature).collect();
        columns
            .push((target.into(), Cells::Nominal { levels: vec!["-1".into(), "1".into()], codes }));

        let mut rows: Vec<u32> = (0..ROWS as u32).collect();
        let split = |_| {
            rows.shuffle(&mut generator);
            Split { train: rows[..TRAINING_ROWS].to_vec(), score: rows[TRAINING_ROWS..].to_vec() }
        };
        let table = Table { rows: ROWS, columns, ..Table::default() };
        (Content::Table(table), (0..SPLITS).map(split).collect())
    }
}

/// Box and Muller's transform.
fn normal(generator: &mut ChaCha8Rng) -> f64 {
    let (radius, angle) = (1.0 - generator.random::<f64>(), TAU * generator.random::<f64>());
    (-2.0 * radius.ln()).sqrt() * angle.cos()
}
