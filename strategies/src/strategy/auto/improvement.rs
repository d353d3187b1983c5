//! The logarithm of the expected improvement, which keeps a slope where the improvement itself
//! underflows. Ament, Daulton, Eriksson, Balandat and Bakshy, "Unexpected improvements to expected
//! improvement for Bayesian optimization" (2023).

use std::f64::consts::{SQRT_2, TAU};

use libm::{erfc, exp, log};

use crate::surrogate::Prediction;

/// Below this z, the asymptotic series is more exact than the direct formula.
const FAR: f64 = -20.0;

/// ln EI, and its derivatives by the mean and by the deviation, which must be positive.
pub(super) fn log_improvement(Prediction { mean, deviation }: Prediction, best: f64) -> [f64; 3] {
    let z = (best - mean) / deviation;
    let log_density = -(z * z + log(TAU)) / 2.0;
    // With h = zΦ + φ, these are ln h, Φ/h and φ/h.
    let (log_h, by_gap, by_deviation) = if z >= FAR {
        let (probability, density) = (erfc(-z / SQRT_2) / 2.0, exp(log_density));
        let h = z * probability + density;
        (log(h), probability / h, density / h)
    } else {
        let t = (z * z).recip();
        let series = [1.0, -3.0, 15.0, -105.0, 945.0, -10395.0];
        let ratio = t * series.iter().rfold(0.0, |sum, coefficient| coefficient + t * sum);
        (log_density + log(ratio), (1.0 - ratio.recip()) / z, ratio.recip())
    };
    [log(deviation) + log_h, -by_gap / deviation, by_deviation / deviation]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::{assert_close, get, load};

    #[test]
    fn the_value_matches_mpmath_far_into_the_tails() {
        for case in load("gaussian_process/acquisition", "cases") {
            let prediction = Prediction { mean: get(&case, "mean"), deviation: get(&case, "std") };
            let [value, ..] = log_improvement(prediction, get(&case, "best"));
            assert_close(&[value], &case, "log_ei", |value| 1e-9 * (1.0 + value.abs()));
        }
    }

    #[test]
    fn the_derivatives_match_differences_where_the_improvement_underflows_too() {
        let at = |mean, deviation| log_improvement(Prediction { mean, deviation }, 0.0);
        for mean in [-3.0, 0.0, 2.0, 9.0, 11.0, 500.0] {
            let [_, by_mean, by_deviation] = at(mean, 0.5);
            for (ours, differences) in [
                (by_mean, (at(mean + 1e-5, 0.5)[0] - at(mean - 1e-5, 0.5)[0]) / 2e-5),
                (by_deviation, (at(mean, 0.5 + 1e-5)[0] - at(mean, 0.5 - 1e-5)[0]) / 2e-5),
            ] {
                assert!((ours - differences).abs() < 1e-6 * (1.0 + ours.abs()), "{mean}");
            }
        }
    }
}
