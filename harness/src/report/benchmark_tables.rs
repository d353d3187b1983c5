//! The tables of each benchmark.

use super::published;
use super::results::{Series, best_so_far};
use super::summary::{Row, Summary};
use super::table::{Cell, Column, Table, error_text};
use super::verdict::Verdict;
use crate::journal::Journal;
use crate::statistics::{Estimate, median, settled};
use crate::text::{file_stem, p_value, rounded};
use strategies::Value;

const BOLD: &str = "Bold: not significantly worse than the best (two-sided Wilcoxon signed-rank test paired by repeat, Holm's correction for each budget, 5 % level).";
const NO_BOLD: &str = "There are too few different results to tell, so nothing is bold.";

/// The best configurations come last.
pub fn all(summary: &Summary) -> Vec<Table> {
    let published = summary.published.and_then(|numbers| published::beside_ours(summary, numbers));
    let own = [errors(summary), details(summary), configurations(summary)];
    published.into_iter().chain(own).collect()
}

pub fn table(
    summary: &Summary,
    suffix: &str,
    caption: &str,
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
) -> Table {
    let caveats: Vec<String> = summary.info.caveats().chain(summary.flaws()).collect();
    let caveats =
        if caveats.is_empty() { String::new() } else { format!(" ({})", caveats.join("; ")) };
    let caption = format!("Benchmark {}{caveats}: {caption}", summary.info.name);
    Table { stem: file_stem(&summary.info.name) + suffix, caption, columns, rows }
}

fn bold_means<'a>(mut rows: impl Iterator<Item = &'a Row<'a>>) -> &'static str {
    if rows.any(|row| row.verdict.is_bold()) { BOLD } else { NO_BOLD }
}

pub fn error_name(summary: &Summary) -> String {
    summary.info.error_name() + summary.info.minimum.map_or("", |_| " above the minimum")
}

fn errors(summary: &Summary) -> Table {
    let budgets = &summary.info.budgets;
    let column = |budget: &usize| {
        let names = ["median", "low", "high", "bold"].map(|name| format!("{name}_{budget}"));
        Column::number(&format!("budget {budget}")).stored_as(&names)
    };
    let cell = |row: &Row| {
        let Estimate { median, low, high } = row.error;
        let [median, low, high] =
            [median, low, high].map(|error| summary.info.above_minimum(error));
        let text = match row.readings.len() == 1 || row.is_deterministic {
            true => error_text(median),
            false => format!("{} ({}, {})", error_text(median), error_text(low), error_text(high)),
        };
        let is_bold = row.verdict.is_bold();
        Cell::shown(text, &[median, low, high, f64::from(is_bold)]).bold_if(is_bold)
    };
    let standings = summary.standings();
    let mut series: Vec<&Series> = summary.series.iter().collect();
    series.sort_by_key(|s| {
        standings.iter().position(|row| row.label == s.strategy.label).unwrap_or(usize::MAX)
    });
    let row = |series: &&Series| {
        let label = &series.strategy.label;
        let cells =
            budgets.iter().map(|&budget| summary.row(label, budget).map(cell).unwrap_or_default());
        std::iter::once(Cell::text(label)).chain(cells).collect()
    };
    let caption = format!(
        "the best {} within each budget, as the median of {} with {} where they differ. {}",
        error_name(summary),
        summary.repeats(),
        summary.interval(),
        bold_means(summary.rows.iter())
    );
    let columns = std::iter::once(Column::text("strategy")).chain(budgets.iter().map(column));
    table(summary, "", &caption, columns.collect(), series.iter().map(row).collect())
}

fn details(summary: &Summary) -> Table {
    let (info, standings) = (summary.info, summary.standings());
    let random = standings.iter().find(|row| row.series.strategy.name == "random");
    let mut columns = vec![Column::text("strategy"), Column::number("error")];
    columns.extend(info.has_test_rows.then(|| Column::number("test")));
    columns.extend(["p", "effect", "repeats", "spent", "failed"].map(Column::number));
    columns.push(Column::number("own s").stored_as(&["own_seconds"]));
    columns.extend(random.map(|_| Column::number("to match")));
    let row = |row: &&Row| {
        let mut cells = vec![
            Cell::text(row.label),
            Cell::error(summary.info.above_minimum(row.error.median))
                .bold_if(row.verdict.is_bold()),
        ];
        cells.extend(row.test_median().map(Cell::error));
        cells.extend(match row.verdict {
            Verdict::Tested(test) => [
                Cell::shown(p_value(test.p), &[test.p]),
                Cell::shown(format!("{:.2}", test.effect), &[test.effect]),
            ],
            _ => Default::default(),
        });
        let samples = if row.is_deterministic { 1 } else { row.readings.len() };
        cells.extend(
            [samples as f64, row.mean(|r| r.spent), row.mean(|r| r.failed)].map(Cell::tenths),
        );
        let own = row.median(|reading| reading.own_seconds);
        cells.push(Cell::shown(format!("{own:.3}"), &[own]));
        cells.extend(random.map(|random| match trials_to_match(summary, row, random) {
            Some(trials) if trials.is_finite() && row.series.strategy.depends_on_budget => {
                Cell::shown(format!("≤ {trials}"), &[trials])
            }
            Some(trials) if trials.is_finite() => Cell::tenths(trials),
            Some(never) => Cell::shown(format!("> {}", row.budget), &[never]),
            None => Cell::default(),
        }));
        cells
    };
    let caption = format!(
        "a budget of {}. Medians of the {}{}. p and effect (the rank-biserial correlation; 1 is worse in every repeat) are against the best. Identical repeats count once. Spent and failed are mean costs in trials, and own s is the strategy's own time for a run.{} {}",
        info.largest_budget(),
        error_name(summary),
        if info.has_test_rows { ", and of the chosen configurations' test error" } else { "" },
        random
            .map_or("", |_| " To match: the median cost of reaching random search's final error; ≤ where it is known at whole budgets only."),
        bold_means(standings.iter().copied()),
    );
    table(summary, "+details", &caption, columns, standings.iter().map(row).collect())
}

/// The median over the repeats of the cost at which `row` is as good as `random` ends up in the
/// same repeat. A strategy that depends on its budget is known at completed budgets only.
fn trials_to_match(summary: &Summary, row: &Row, random: &Row) -> Option<f64> {
    let cost = |run: &Journal| {
        let repeat = run.identity.repeat;
        let target = settled(random.readings.get(&repeat)?.error);
        let matches =
            |error: f64| error.is_finite() && (error <= target || settled(error) <= target);
        let reached = if row.series.strategy.depends_on_budget {
            let mut earlier = summary.rows.iter().filter(|earlier| earlier.label == row.label);
            let good = earlier
                .find(|earlier| earlier.readings.get(&repeat).is_some_and(|r| matches(r.error)));
            good.map(|earlier| earlier.budget as f64)
        } else {
            let steps: Vec<_> = best_so_far(run).collect();
            steps.get(steps.partition_point(|(_, best)| !matches(*best))).map(|(cost, _)| *cost)
        };
        Some(reached.unwrap_or(f64::INFINITY))
    };
    let costs: Vec<f64> = row.series.runs_at(row.budget).filter_map(cost).collect();
    (!costs.is_empty()).then(|| median(&costs))
}

fn configurations(summary: &Summary) -> Table {
    let info = summary.info;
    let mut columns = vec![
        Column::text("strategy"),
        Column::text("configuration"),
        Column::number("repeat"),
        Column::number("error"),
    ];
    columns.extend(info.has_test_rows.then(|| Column::number("test")));
    let row = |row: &&Row| {
        let (&repeat, reading) =
            row.readings.iter().min_by(|a, b| a.1.error.total_cmp(&b.1.error))?;
        let run = row.series.runs_at(row.budget).find(|run| run.identity.repeat == repeat)?;
        let values = &run.chosen(row.budget)?.configuration;
        let named = info.names().zip(values).map(|(name, value)| match value {
            Value::Float(real) => format!("{name} = {}", rounded(*real)),
            _ => format!("{name} = {value}"),
        });
        let stored =
            vec![serde_json::json!(crate::journal::Params(info, values, None)).to_string()];
        let configuration =
            Cell { text: named.collect::<Vec<_>>().join(", "), stored, ..Cell::default() };
        let cells = [
            Cell::text(row.label),
            configuration,
            Cell::tenths(repeat as f64),
            Cell::error(summary.info.above_minimum(reading.error)),
        ];
        Some(cells.into_iter().chain(reading.test_error.map(Cell::error)).collect())
    };
    let caption = format!(
        "each strategy's best configuration of all repeats at a budget of {}, with its {}{}. The best of many is a lucky one, so do not compare strategies by it.",
        info.largest_budget(),
        error_name(summary),
        if info.has_test_rows { " and its test error" } else { "" },
    );
    table(
        summary,
        "+configurations",
        &caption,
        columns,
        summary.standings().iter().filter_map(row).collect(),
    )
}
