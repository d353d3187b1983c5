//! Totals and notes below a table, which would be its wildest rows.

use super::super::number::{Decimal, is_number, marks_missing, number, split_unit};
use super::super::table::Texts;

const MOST_ROWS: usize = 6;
/// In fewer rows, a figure may be the sum of the others by chance.
const ENOUGH_ROWS: usize = 10;

const TOTALS: [&str; 10] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "totale",
    "totaal",
];
/// These can be categories too, so they count only below a row of totals.
const SUMMARIES: [&str; 8] =
    ["average", "avg", "mean", "median", "min", "max", "count", "mittelwert"];

/// The first row of a footer: a row of totals, with only more summaries and notes below it.
pub fn start(columns: &[Texts]) -> Option<usize> {
    let rows = columns.first()?.rows();
    let is_note = |row: usize| {
        columns.len() > 1 && columns.iter().filter(|c| !c.get(row).is_empty()).count() == 1
    };
    let is_summary =
        |row| is_labelled(columns, row, &TOTALS) || is_labelled(columns, row, &SUMMARIES);
    (rows.saturating_sub(MOST_ROWS)..rows).find(|&row| {
        (row + 1..rows).all(|below| is_note(below) || is_summary(below))
            && (is_labelled(columns, row, &TOTALS) || adds_up(columns, row))
    })
}

fn is_word(cell: &str) -> bool {
    !marks_missing(cell) && !is_number(cell) && split_unit(cell).is_none()
}

/// The row holds figures and one of these words, which its column has nowhere else.
fn is_labelled(columns: &[Texts], row: usize, words: &[&str]) -> bool {
    let mut worded = columns.iter().filter(|column| is_word(column.get(row)));
    let (Some(column), None) = (worded.next(), worded.next()) else { return false };
    let label = column.get(row);
    words.iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word))
        && column.iter().filter(|&cell| cell == label).count() == 1
}

/// The row has gaps and no words, and one of its figures is the sum of many above it.
fn adds_up(columns: &[Texts], row: usize) -> bool {
    let is_sum = |column: &Texts, decimal: Decimal| {
        let Some(last) = number(column.get(row), decimal) else { return false };
        let above = column.iter().take(row).filter_map(|cell| number(cell, decimal));
        let (sum, largest) =
            above.fold((0.0, 0.0), |(sum, largest), x| (sum + x, x.abs().max(largest)));
        last.abs() > 3.0 * largest && (last - sum).abs() <= 1e-4 * last.abs()
    };
    row >= ENOUGH_ROWS
        && columns.iter().any(|column| column.get(row).is_empty())
        && !columns.iter().any(|column| is_word(column.get(row)))
        && columns
            .iter()
            .any(|column| is_sum(column, Decimal::Point) || is_sum(column, Decimal::Comma))
}
