//! Which strategies are significantly worse than the best, on one benchmark at one budget.

use super::summary::Row;
use crate::statistics::{ALPHA, Wilcoxon, difference, holm, pairs_needed, settled};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// There are too few samples for any outcome to be significant.
    Untested,
    Best,
    Tested(Test),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    /// Two-sided, and adjusted for its family.
    pub p: f64,
    /// Positive if the first of the pair has the higher errors.
    pub effect: f64,
}

impl Test {
    pub fn is_significant(self) -> bool {
        self.p <= ALPHA
    }
}

impl Verdict {
    pub fn is_worse(self) -> bool {
        matches!(self, Self::Tested(test) if test.is_significant() && test.effect > 0.0)
    }

    /// Tested, and not significantly worse than the best.
    pub fn is_bold(self) -> bool {
        self != Self::Untested && !self.is_worse()
    }
}

/// `a`'s error less `b`'s, in each repeat that both have.
fn differences(a: &Row, b: &Row) -> Vec<f64> {
    let paired = (a.readings.iter())
        .filter_map(|(repeat, ours)| Some(difference(ours.error, b.readings.get(repeat)?.error)));
    paired.take(if a.is_deterministic && b.is_deterministic { 1 } else { usize::MAX }).collect()
}

/// One family of tests. A pair with too few samples to be significant gets none.
pub fn test_pairs(pairs: &[(&Row, &Row)]) -> Vec<Option<Test>> {
    let samples: Vec<Vec<f64>> = pairs.iter().map(|(a, b)| differences(a, b)).collect();
    let tests: Vec<Wilcoxon> = samples.iter().map(|sample| Wilcoxon::of(sample)).collect();
    let adjusted = holm(&tests.iter().map(Wilcoxon::two_sided).collect::<Vec<_>>());
    let test = |index: usize| {
        let can_tell = samples[index].len() >= pairs_needed(pairs.len());
        can_tell.then(|| Test { p: adjusted[index], effect: tests[index].effect() })
    };
    (0..pairs.len()).map(test).collect()
}

/// Its defeats less its wins in the average repeat, which orders as the mean rank within repeats does.
/// Repeats can differ far more than strategies do, so the lowest median need not be the usual winner's.
fn defeats(row: &Row, rows: &[Row]) -> f64 {
    let signs = |rival: &Row| {
        let signs: Vec<f64> = differences(row, rival)
            .iter()
            .map(|&d| f64::from(d > 0.0) - f64::from(d < 0.0))
            .collect();
        signs.iter().sum::<f64>() / signs.len().max(1) as f64
    };
    rows.iter().map(signs).sum()
}

/// Each strategy against the best. The tests are two-sided, since the data chose the best.
pub fn judge(rows: &[Row]) -> Vec<Verdict> {
    let untested = vec![Verdict::Untested; rows.len()];
    let scores: Vec<f64> = rows.iter().map(|row| settled(defeats(row, rows)) + 0.0).collect();
    let best = (0..rows.len())
        .min_by(|&a, &b| scores[a].total_cmp(&scores[b]).then(rows[a].order(&rows[b])));
    let Some(best) = best.filter(|&best| rows[best].error.median.is_finite()) else {
        return untested;
    };
    let others = (0..rows.len()).filter(|&index| index != best);
    let tests = test_pairs(&others.map(|index| (&rows[index], &rows[best])).collect::<Vec<_>>());
    if tests.iter().all(Option::is_none) {
        return untested;
    }
    let mut verdicts: Vec<_> =
        tests.into_iter().map(|test| test.map_or(Verdict::Untested, Verdict::Tested)).collect();
    verdicts.insert(best, Verdict::Best);
    verdicts
}
