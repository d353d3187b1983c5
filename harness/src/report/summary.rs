//! One benchmark's results, for each strategy and budget.

use std::collections::BTreeMap;

use super::results::{BenchmarkResults, Reading};
use super::statistics::{Estimate, estimate, mean, median, ranks};
use crate::journal::BenchmarkInfo;

pub struct Summary<'a> {
    pub info: &'a BenchmarkInfo,
    /// By budget, then by label.
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub label: &'a str,
    pub budget: usize,
    pub repeats: usize,
    /// Means over the repeats.
    pub spent: f64,
    pub failed: f64,
    pub error: Estimate,
    pub mean: f64,
    pub test_median: Option<f64>,
    /// Of the medians over the repeats that every strategy has; none if there is no such repeat.
    pub rank: Option<f64>,
    pub test_rank: Option<f64>,
}

type Repeats = BTreeMap<usize, Reading>;

pub fn of(benchmark: &BenchmarkResults) -> Summary<'_> {
    let mut rows = Vec::new();
    for &budget in &benchmark.info.budgets {
        let series = benchmark
            .series
            .iter()
            .map(|series| (series.strategy.label.as_str(), series.at(budget)));
        let (labels, cells): (Vec<&str>, Vec<Repeats>) =
            series.filter(|(_, cell)| !cell.is_empty()).unzip();
        let validation_ranks = rank(&cells, |reading| Some(reading.error));
        let test_ranks = rank(&cells, |reading| reading.test_error);
        for (index, (label, cell)) in labels.into_iter().zip(&cells).enumerate() {
            let all = |value: fn(&Reading) -> f64| cell.values().map(value).collect::<Vec<_>>();
            let test_errors: Option<Vec<f64>> =
                cell.values().map(|reading| reading.test_error).collect();
            rows.push(Row {
                label,
                budget,
                repeats: cell.len(),
                spent: mean(&all(|reading| reading.spent)),
                failed: mean(&all(|reading| reading.failed)),
                error: estimate(&all(|reading| reading.error)),
                mean: mean(&all(|reading| reading.error)),
                test_median: test_errors.as_deref().map(median),
                rank: validation_ranks.as_ref().map(|ranks| ranks[index]),
                test_rank: test_ranks.as_ref().map(|ranks| ranks[index]),
            });
        }
    }
    Summary { info: &benchmark.info, rows }
}

fn rank(cells: &[Repeats], error: fn(&Reading) -> Option<f64>) -> Option<Vec<f64>> {
    let shared_median = |cell: &Repeats| {
        let shared =
            cell.iter().filter(|(repeat, _)| cells.iter().all(|other| other.contains_key(repeat)));
        let errors: Vec<f64> = shared.map(|(_, reading)| error(reading)).collect::<Option<_>>()?;
        // The same number of mistakes, spread otherwise over the folds, sums to other last bits.
        (!errors.is_empty()).then(|| format!("{:.11e}", median(&errors)).parse().ok())?
    };
    Some(ranks(&cells.iter().map(shared_median).collect::<Option<Vec<_>>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranked(cells: &[&[(usize, f64)]]) -> Option<Vec<f64>> {
        let reading = |&(repeat, error): &(usize, f64)| {
            (repeat, Reading { spent: 1.0, failed: 0.0, error, test_error: None })
        };
        rank(
            &cells.iter().map(|cell| cell.iter().map(reading).collect()).collect::<Vec<_>>(),
            |r| Some(r.error),
        )
    }

    #[test]
    fn only_repeats_that_all_strategies_have_are_ranked() {
        assert_eq!(ranked(&[&[(0, 5.0), (1, 0.0), (2, 0.0)], &[(0, 4.0)]]), Some(vec![2.0, 1.0]));
        assert_eq!(ranked(&[&[(1, 0.0)], &[(0, 4.0)]]), None);
    }

    #[test]
    fn rounding_in_a_sum_does_not_break_a_tie() {
        assert_eq!(
            ranked(&[&[(0, 0.1 + 0.2)], &[(0, 0.3)], &[(0, f64::INFINITY)]]),
            Some(vec![1.5, 1.5, 3.0])
        );
    }
}
