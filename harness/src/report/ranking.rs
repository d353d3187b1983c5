//! Ranks across benchmarks.
//!
//! Ranks among different sets of strategies are not comparable. So each set that some benchmark
//! has is ranked by itself, over every benchmark that has all of it. Reproductions and sweeps of
//! options stay out, and so does a benchmark on which every trial failed.

use std::collections::BTreeSet;

use super::summary::{Error, Row, Summary, TEST, VALIDATION, rank};
use super::table::{Cell, Column, Table};
use crate::statistics::{ALPHA, Friedman, mean};
use crate::text::{counted, p_value};

pub struct Ranking<'a> {
    pub benchmarks: Vec<&'a Summary<'a>>,
    /// The best first.
    pub standings: Vec<Standing<'a>>,
    /// Friedman's, and Nemenyi's.
    pub p: f64,
    pub critical_difference: f64,
    /// How many of the benchmarks have test rows.
    tested: usize,
}

pub struct Standing<'a> {
    pub label: &'a str,
    pub rank: f64,
    firsts: usize,
    test_rank: Option<f64>,
}

/// The ranks of these strategies among themselves, if the benchmark has them all at this budget.
pub fn ranks_among(
    labels: &[&str],
    summary: &Summary,
    budget: usize,
    error: Error,
) -> Option<Vec<f64>> {
    let cells = labels.iter().map(|label| Some(&summary.row(label, budget)?.readings));
    rank(&cells.collect::<Option<Vec<_>>>()?, error)
}

impl<'a> Ranking<'a> {
    /// The one with the most comparisons in it comes first.
    pub fn of(summaries: &'a [Summary<'a>]) -> Vec<Self> {
        let succeeded = |row: &Row| row.readings.values().any(|reading| reading.error.is_finite());
        let ranked: Vec<&Summary> = (summaries.iter())
            .filter(|s| !s.info.reproduction && !s.is_sweep())
            .filter(|s| s.at(s.info.largest_budget()).any(succeeded))
            .collect();
        let labels = |s: &&'a Summary| s.at(s.info.largest_budget()).map(|row| row.label).collect();
        let sets: BTreeSet<Vec<&str>> = ranked.iter().map(labels).collect();
        let mut rankings: Vec<Self> =
            sets.iter().filter_map(|set| Self::among(set, &ranked)).collect();
        rankings.sort_by_key(|r| {
            std::cmp::Reverse(r.benchmarks.len() * (r.standings.len() - 1).pow(2))
        });
        rankings
    }

    fn among(labels: &[&'a str], summaries: &[&'a Summary<'a>]) -> Option<Self> {
        let last = |summary: &Summary, error| {
            ranks_among(labels, summary, summary.info.largest_budget(), error)
        };
        let (benchmarks, ranks): (Vec<_>, Vec<_>) = summaries
            .iter()
            .filter_map(|&summary| Some((summary, last(summary, VALIDATION)?)))
            .unzip();
        let test_ranks: Vec<_> =
            benchmarks.iter().filter_map(|summary| last(summary, TEST)).collect();
        let friedman = (!ranks.is_empty()).then(|| Friedman::of(&ranks))?;
        let standing = |(index, &label): (usize, &&'a str)| Standing {
            label,
            rank: friedman.mean_ranks[index],
            firsts: ranks.iter().filter(|row| row.iter().all(|rank| row[index] <= *rank)).count(),
            test_rank: (!test_ranks.is_empty())
                .then(|| mean(&test_ranks.iter().map(|row| row[index]).collect::<Vec<_>>())),
        };
        let mut standings: Vec<_> = labels.iter().enumerate().map(standing).collect();
        standings.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let Friedman { p, critical_difference, .. } = friedman;
        Some(Self { benchmarks, standings, p, critical_difference, tested: test_ranks.len() })
    }

    pub fn labels(&self) -> Vec<&'a str> {
        self.standings.iter().map(|standing| standing.label).collect()
    }

    /// Whether it sets several strategies against each other on several benchmarks.
    pub fn is_a_comparison(&self) -> bool {
        self.benchmarks.len() > 1 && self.standings.len() > 1
    }

    /// Whether most of its benchmarks have enough repeats for a verdict of their own.
    pub fn can_tell(&self) -> bool {
        let judged = |s: &&&Summary| s.standings().iter().any(|row| row.verdict.is_bold());
        self.is_a_comparison()
            && 2 * self.benchmarks.iter().filter(judged).count() > self.benchmarks.len()
    }

    /// Whether the tests put the second of these mean ranks behind the first.
    pub fn separates(&self, ahead: f64, behind: f64) -> bool {
        self.can_tell() && self.p <= ALPHA && behind - ahead >= self.critical_difference
    }

    pub fn heading(&self) -> String {
        format!(
            "Ranks over {}, at the largest budget (1 is best)",
            counted(self.benchmarks.len(), "benchmark")
        )
    }

    pub fn table(&self, stem: String) -> Table {
        let mut columns = vec![
            Column::text("strategy"),
            Column::number("mean rank"),
            Column::number("best or tied on"),
        ];
        columns.extend((self.tested > 0).then(|| {
            Column::number(&format!("mean test rank ({} with test rows)", self.tested))
                .stored_as(&["mean_test_rank"])
        }));
        let row = |standing: &Standing| {
            let rank = |rank: f64| Cell::shown(format!("{rank:.2}"), &[rank]);
            let is_bold = self.can_tell() && !self.separates(self.standings[0].rank, standing.rank);
            let cells = [
                Cell::text(standing.label),
                rank(standing.rank).bold_if(is_bold),
                Cell::tenths(standing.firsts as f64),
            ];
            cells.into_iter().chain(standing.test_rank.map(rank)).collect()
        };
        let names: Vec<&str> = self.benchmarks.iter().map(|summary| &*summary.info.name).collect();
        let tests = match self.can_tell() {
            true => format!(
                "Friedman's test gives p = {}. Bold: not significantly worse than the best, by that and Nemenyi's critical difference of {:.2} at the 5 % level.",
                p_value(self.p),
                self.critical_difference
            ),
            false => "There are too few benchmarks or repeats to tell, so nothing is bold.".into(),
        };
        let caption = format!(
            "{}: {}. {tests}{}",
            self.heading(),
            names.join(", "),
            self.caveats().map_or(String::new(), |c| format!(" Note: {c}."))
        );
        Table { stem, caption, columns, rows: self.standings.iter().map(row).collect() }
    }

    /// What any of its benchmarks must say, once.
    pub fn caveats(&self) -> Option<String> {
        let all: BTreeSet<String> = self.benchmarks.iter().flat_map(|s| s.info.caveats()).collect();
        (!all.is_empty()).then(|| Vec::from_iter(all).join("; "))
    }
}
