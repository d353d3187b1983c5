//! Normal draws that cover directions more evenly than independent ones.
//!
//! Wang, Emmerich and Bäck, "Mirrored orthogonal sampling with pairwise selection in evolution
//! strategies" (2014).

use rand::Rng;

use crate::design::normal;
use crate::linear::{dot, norm, plus, scaled};

/// Standard normal vectors in opposite pairs. Each `dimensions` pairs in a row are at right angles.
pub(super) fn mirrored_orthogonal(
    count: usize,
    dimensions: usize,
    generator: &mut impl Rng,
) -> Vec<Vec<f64>> {
    let mut halves: Vec<Vec<f64>> = Vec::new();
    for i in 0..count.div_ceil(2) {
        let drawn: Vec<f64> = (0..dimensions).map(|_| normal(generator)).collect();
        let length = norm(&drawn);
        let without =
            |z: Vec<f64>, other: &Vec<f64>| plus(&z, -dot(&z, other) / dot(other, other), other);
        let rest = halves[i - i % dimensions..].iter().fold(drawn, without);
        halves.push(scaled(length / norm(&rest), &rest));
    }
    halves.into_iter().flat_map(|z| [scaled(-1.0, &z), z]).take(count).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn draws_are_mirrored_and_orthogonal_and_keep_the_normal_moments() {
        let draws = mirrored_orthogonal(60_001, 3, &mut ChaCha8Rng::seed_from_u64(0));
        assert_eq!((draws.len(), &draws[1]), (60_001, &scaled(-1.0, &draws[0])));
        for (a, b) in [(0, 2), (0, 4), (2, 4), (6, 10)] {
            assert!(dot(&draws[a], &draws[b]).abs() < 1e-12);
        }
        let moment = |power| draws.iter().map(|z| z[1].powi(power)).sum::<f64>() / 60_001.0;
        assert!((moment(2) - 1.0).abs() < 0.03 && (moment(4) - 3.0).abs() < 0.2);
    }
}
