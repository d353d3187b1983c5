//! Wilcoxon's (1945) signed-rank test. Zero differences are dropped, and tied ones share a rank.

use super::{normal_tail, ranks, settled, tie_term};

/// Beyond this many pairs, the normal approximation with a continuity correction serves.
const MOST_EXACT: usize = 100;

pub struct Wilcoxon {
    /// The sums of the ranks of the positive and of the negative differences.
    plus: f64,
    minus: f64,
    /// One-sided p-values, for differences that tend to be below and above zero.
    pub less: f64,
    pub greater: f64,
}

/// `a − b` for two errors. Two failures tie, and so do differences that only rounding tells apart,
/// such as 0.03 − 0.02 and 0.02 − 0.01.
pub fn difference(a: f64, b: f64) -> f64 {
    let (a, b) = (settled(a), settled(b));
    if a == b { 0.0 } else { format!("{:.7e}", a - b).parse().unwrap_or(a - b) }
}

impl Wilcoxon {
    pub fn of(differences: &[f64]) -> Self {
        Self::counting_up_to(MOST_EXACT, differences)
    }

    fn counting_up_to(most_exact: usize, differences: &[f64]) -> Self {
        let nonzero: Vec<f64> = differences.iter().copied().filter(|&d| d != 0.0).collect();
        let sizes: Vec<f64> = nonzero.iter().map(|d| d.abs()).collect();
        let (ranks, n) = (ranks(&sizes), sizes.len() as f64);
        let plus: f64 = ranks.iter().zip(&nonzero).filter(|(_, d)| **d > 0.0).map(|(r, _)| r).sum();
        let minus = n * (n + 1.0) / 2.0 - plus;
        let [less, greater] = if sizes.len() <= most_exact {
            let chances = doubled_sums(&ranks);
            // The distribution is symmetric, so each tail can be added up from its small end.
            [plus, minus].map(|sum| chances[..=(2.0 * sum) as usize].iter().sum())
        } else {
            let variance = n * (n + 1.0) * (2.0 * n + 1.0) / 24.0 - tie_term(&sizes) / 48.0;
            [plus, minus]
                .map(|sum| normal_tail((n * (n + 1.0) / 4.0 - sum - 0.5) / variance.sqrt()))
        };
        Self { plus, minus, less, greater }
    }

    pub fn two_sided(&self) -> f64 {
        (2.0 * self.less.min(self.greater)).min(1.0)
    }

    /// The matched-pairs rank-biserial correlation: 1 if every difference is positive, −1 if none is.
    pub fn effect(&self) -> f64 {
        // Adding zero turns the −0 of an empty sum into 0.
        (self.plus - self.minus) / (self.plus + self.minus).max(1.0) + 0.0
    }
}

/// The chance of each value of twice the positive ranks' sum, when every sign is a coin's toss.
fn doubled_sums(ranks: &[f64]) -> Vec<f64> {
    let mut chances = vec![1.0];
    for rank in ranks {
        let step = (2.0 * rank) as usize;
        chances.resize(chances.len() + step, 0.0);
        for sum in (0..chances.len()).rev() {
            chances[sum] = (chances[sum] + sum.checked_sub(step).map_or(0.0, |s| chances[s])) / 2.0;
        }
    }
    chances
}

#[cfg(test)]
mod tests {
    use serde_json::Value as Json;

    use super::super::{assert_close, reference};
    use super::*;

    #[test]
    fn exact_and_approximate_p_values_match_scipy() {
        for case in reference::<Json>("wilcoxon") {
            let [x, y] =
                ["x", "y"].map(|key| case[key].as_array().unwrap().iter().filter_map(Json::as_f64));
            let differences: Vec<f64> = x.zip(y).map(|(x, y)| x - y).collect();
            for (most_exact, key, tolerance) in
                [(MOST_EXACT, "p_exact", 1e-12), (0, "p_normal_continuity", 1e-9)]
            {
                let ours = Wilcoxon::counting_up_to(most_exact, &differences);
                assert!(case["w_plus"] == ours.plus && case["w_minus"] == ours.minus);
                for (side, p) in [
                    ("less", ours.less),
                    ("greater", ours.greater),
                    ("two_sided", ours.two_sided()),
                ] {
                    assert_close(p, case[key][side].as_f64().unwrap(), tolerance);
                }
            }
        }
    }

    #[test]
    fn ties_throughout_are_no_evidence_and_a_failure_is_the_largest_loss() {
        let tied =
            Wilcoxon::of(&[difference(f64::INFINITY, f64::INFINITY), difference(0.1 + 0.2, 0.3)]);
        assert_eq!((tied.two_sided(), tied.effect()), (1.0, 0.0));
        let pairs = [(f64::INFINITY, 1.0), (0.03, 0.02), (0.01, 0.02)];
        // The ranks are 3, 1.5 and 1.5.
        assert_eq!(Wilcoxon::of(&pairs.map(|(a, b)| difference(a, b))).effect(), 0.5);
    }
}
