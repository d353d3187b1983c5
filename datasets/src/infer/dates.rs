//! A column of text as dates, in the one order of day and month that fits them all.

use super::column::Context;
use super::notes::Notes;
use crate::parse::date::{DateOrder, days, is_date};
use crate::parse::table::Texts;

/// `None` if some cell is no date.
pub(super) fn read(
    context: &Context,
    name: &str,
    texts: &Texts,
    notes: &mut Notes,
) -> Result<Option<Vec<f64>>, String> {
    let with = |order| context.parse_all(texts, |cell| days(cell, order));
    let fault = |row: usize, problem| Err(context.fault(name, row, texts.get(row), problem));
    let refuse = |row, problem| match context.present(texts).all(|(_, cell)| is_date(cell)) {
        true => fault(row, problem),
        false => Ok(None),
    };
    if let Some(order) = context.layout.dates {
        return with(order)
            .map(Some)
            .or_else(|row| refuse(row, "is no date in the order that `dates` gives"));
    }
    let (order, values) = match (with(DateOrder::Dmy), with(DateOrder::Mdy)) {
        (Ok(values), Err(_)) => ("day", values),
        (Err(_), Ok(values)) => ("month", values),
        (Ok(day_first), Ok(month_first)) => {
            match day_first.iter().zip(&month_first).position(|(a, b)| a.to_bits() != b.to_bits()) {
                None => return Ok(Some(day_first)),
                // No country puts the month first and dots between.
                Some(row) if !texts.get(row).contains(['/', '-']) => ("day", day_first),
                Some(row) => {
                    return fault(
                        row,
                        "could have its day or its month first; set `dates` to dmy or mdy",
                    );
                }
            }
        }
        (Err(day_first), Err(month_first)) => match with(DateOrder::Ymd) {
            Ok(values) => ("year", values),
            Err(_) => {
                let problem = "has day and month in another order than the dates above it; \
                               write them all alike";
                return refuse(day_first.max(month_first), problem);
            }
        },
    };
    // With dashes, as in 24-01-15, a year of two digits comes first as often as last.
    let by_year = with(DateOrder::Ymd).unwrap_or_default();
    let differs = |&row: &usize| by_year[row].to_bits() != values[row].to_bits();
    if let Some(row) = (0..by_year.len()).find(differs).filter(|&row| texts.get(row).contains('-'))
    {
        return fault(row, "could have its year first or last; set `dates` to ymd, dmy or mdy");
    }
    notes.remark(name, &format!("dates are read with the {order} first (see `dates`)"));
    Ok(Some(values))
}
