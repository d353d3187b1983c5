//! The weights and learning rates of table 1 in Hansen's tutorial, under its names.

use crate::linear::dot;

pub(super) struct Rates {
    /// By rank. The positive ones add up to 1; the negative ones only shrink the covariance.
    pub weights: Vec<f64>,
    pub mu_eff: f64,
    pub c_sigma: f64,
    pub d_sigma: f64,
    pub c_c: f64,
    pub c_1: f64,
    pub c_mu: f64,
    /// Of a standard normal vector.
    pub expected_norm: f64,
}

impl Rates {
    pub fn new(dimensions: usize, population: usize) -> Self {
        let n = dimensions as f64;
        let raw = |rank: usize| libm::log((population + 1) as f64 / (2 * rank) as f64);
        let raw: Vec<f64> = (1..=population).map(raw).collect();
        let (better, worse) = raw.split_at(population / 2);
        let total = |weights: &[f64]| weights.iter().sum::<f64>().abs();
        let [mu_eff, mu_eff_worse] = [better, worse].map(|w| total(w) * total(w) / dot(w, w));

        let c_sigma = (mu_eff + 2.0) / (n + mu_eff + 5.0);
        let c_1 = 2.0 / ((n + 1.3) * (n + 1.3) + mu_eff);
        let c_mu = 2.0 * (mu_eff - 2.0 + 1.0 / mu_eff) / ((n + 2.0) * (n + 2.0) + mu_eff);
        let c_mu = c_mu.min(1.0 - c_1);
        // The last of these bounds keeps the covariance positive definite.
        let negative = (1.0 + c_1 / c_mu)
            .min(1.0 + 2.0 * mu_eff_worse / (mu_eff + 2.0))
            .min((1.0 - c_1 - c_mu) / (n * c_mu));
        let positive = better.iter().map(|weight| weight / total(better));
        Self {
            weights: positive.chain(worse.iter().map(|w| negative * w / total(worse))).collect(),
            mu_eff,
            c_sigma,
            d_sigma: 1.0 + c_sigma + 2.0 * (((mu_eff - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            c_c: (4.0 + mu_eff / n) / (n + 4.0 + 2.0 * mu_eff / n),
            c_1,
            c_mu,
            expected_norm: n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_in_ten_dimensions_are_those_that_hansens_pycma_prints() {
        // "(5_w,10)-aCMA-ES (mu_w=3.2,w_1=45%)", where the percentage is cut, not rounded.
        let Rates { weights, mu_eff, expected_norm, .. } = Rates::new(10, 10);
        assert_eq!(((mu_eff * 10.0).round(), (weights[0] * 100.0).floor()), (32.0, 45.0));
        assert_eq!(weights.iter().filter(|&&weight| weight > 0.0).count(), 5);
        // √2·Γ(5.5)/Γ(5).
        assert!((expected_norm - 3.084_328).abs() < 1e-3);
    }

    #[test]
    fn negative_weights_cannot_take_more_than_the_covariance_keeps() {
        for (n, population) in [(1, 4), (2, 6), (3, 7), (10, 10), (2, 1024), (1000, 24)] {
            let Rates { weights, c_1, c_mu, .. } = Rates::new(n, population);
            let (positive, negative) = weights.split_at(population / 2);
            assert!((positive.iter().sum::<f64>() - 1.0).abs() < 1e-12);
            let kept = 1.0 - c_1 - c_mu * weights.iter().sum::<f64>();
            assert!(kept + c_mu * n as f64 * negative.iter().sum::<f64>() > -1e-12);
            assert!(kept < 1.0 + 1e-12);
        }
    }
}
