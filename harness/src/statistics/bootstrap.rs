//! Intervals for a median.

use super::{median, sorted};

/// A median and its 95 % interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

/// The percentile bootstrap of the median, computed exactly instead of by resampling.
///
/// A resample's median is the midpoint of two of the original order statistics, and the chance of
/// each pair depends on the sample's size alone.
pub struct Bootstrap {
    /// The two positions in the sorted sample, and the chance that they are the middle ones.
    pairs: Vec<(usize, usize, f64)>,
}

impl Bootstrap {
    pub fn for_size(n: usize) -> Self {
        let mut ln_factorial = vec![0.0];
        (1..=n).for_each(|k| ln_factorial.push(ln_factorial[k - 1] + (k as f64).ln()));
        let ln_choose = |k: usize| ln_factorial[n] - ln_factorial[k] - ln_factorial[n - k];
        // The logarithm of the chance that `draws` draws all fall among `count` given values.
        let ln_all_among = |count: usize, draws: usize| {
            if draws == 0 { 0.0 } else { draws as f64 * (count as f64 / n as f64).ln() }
        };
        let half = n.div_ceil(2);
        // The lower middle draw is among the lowest i values if at least half of the draws are.
        let lower_within = |i: usize| -> f64 {
            (half..=n)
                .map(|k| (ln_choose(k) + ln_all_among(i, k) + ln_all_among(n - i, n - k)).exp())
                .sum()
        };
        // Likewise for half the draws falling among `count` values and reaching the last of them.
        let ln_reaching = |count: usize| {
            ln_all_among(count, half)
                + (-(ln_all_among(count - 1, half) - ln_all_among(count, half)).exp()).ln_1p()
        };
        let mut pairs = Vec::new();
        for i in 0..n {
            let mut same = lower_within(i + 1) - lower_within(i);
            for j in (i + 1..n).filter(|_| n.is_multiple_of(2)) {
                let chance = (ln_choose(half) + ln_reaching(i + 1) + ln_reaching(n - j)).exp();
                same -= chance;
                pairs.push((i, j, chance));
            }
            pairs.push((i, i, same));
        }
        pairs.retain(|pair| pair.2 > 1e-12);
        Self { pairs }
    }

    /// Of a sample of the size that this was made for.
    pub fn estimate(&self, values: &[f64]) -> Estimate {
        let sorted = sorted(values);
        let mut medians: Vec<_> = self
            .pairs
            .iter()
            .map(|&(i, j, chance)| (sorted[i].midpoint(sorted[j]), chance))
            .collect();
        medians.sort_by(|a, b| a.0.total_cmp(&b.0));
        let quantile = |share: f64| {
            let mut below = 0.0;
            let reached = medians.iter().find(|(_, chance)| {
                below += chance;
                below >= share
            });
            reached.map_or(f64::INFINITY, |&(median, _)| median)
        };
        Estimate { median: median(values), low: quantile(0.025), high: quantile(0.975) }
    }
}

pub fn estimate(values: &[f64]) -> Estimate {
    Bootstrap::for_size(values.len()).estimate(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_that_of_all_possible_resamples() {
        let sample = [0.3, 7.0, -2.0, 1.1, 0.35, 40.0, 5.5];
        for n in 1..=sample.len() {
            let resample = |code: usize| {
                (0..n).map(|digit| sample[code / n.pow(digit as u32) % n]).collect::<Vec<_>>()
            };
            let medians = sorted(
                &(0..n.pow(n as u32)).map(|code| median(&resample(code))).collect::<Vec<_>>(),
            );
            let quantile = |share: f64| medians[(share * medians.len() as f64).ceil() as usize - 1];
            let ours = estimate(&sample[..n]);
            assert_eq!((ours.low, ours.high), (quantile(0.025), quantile(0.975)), "{n} values");
        }
    }

    #[test]
    fn a_large_samples_interval_approaches_the_normal_one() {
        // The median of 1000 evenly spread values has a standard error of √1000 / 2 positions.
        let ours = estimate(&(0..1000).map(f64::from).collect::<Vec<_>>());
        let reach = 1.96 * 1000_f64.sqrt() / 2.0;
        assert_eq!(ours.median, 499.5);
        assert!(
            (ours.low - (499.5 - reach)).abs() < 1.0 && (ours.high - (499.5 + reach)).abs() < 1.0,
            "{ours:?}"
        );
    }
}
