//! trials.csv, trials.parquet and summary.csv.

use std::path::Path;

use polars::df;
use polars::prelude::{ParquetCompression, ParquetWriter};
use serde::Serialize;

use super::replace;
use super::results::{Results, best_so_far};
use super::summary::{Row, Summary};
use crate::journal::Params;
use crate::text::spreadsheet;

const TRIAL_COLUMNS: [&str; 11] = [
    "benchmark",
    "strategy",
    "budget",
    "repeat",
    "trial",
    "cost",
    "params",
    "status",
    "error",
    "best",
    "seconds",
];

const SUMMARY_COLUMNS: [&str; 13] = [
    "benchmark",
    "strategy",
    "budget",
    "repeats",
    "spent",
    "median",
    "low",
    "high",
    "mean",
    "rank",
    "test_median",
    "test_rank",
    "failed",
];

struct Trial<'a> {
    benchmark: &'a str,
    strategy: &'a str,
    budget: u32,
    repeat: u32,
    number: u32,
    cost: f64,
    params: String,
    error: Option<f64>,
    best: Option<f64>,
    seconds: f64,
}

impl Trial<'_> {
    fn status(&self) -> &'static str {
        if self.error.is_some() { "ok" } else { "failed" }
    }
}

fn trials(results: &Results) -> Vec<Trial<'_>> {
    let finite = |error: f64| error.is_finite().then_some(error);
    let mut trials = Vec::new();
    for run in results.benchmarks.iter().flat_map(|b| &b.series).flat_map(|series| &series.runs) {
        let (benchmark, strategy, budget, repeat) = run.identity.key();
        trials.extend(run.trials.iter().zip(best_so_far(run)).map(
            |((&number, record), (cost, best))| {
                let params = Params(&run.identity.benchmark, &record.configuration, record.level);
                Trial {
                    benchmark,
                    strategy,
                    budget: budget as u32,
                    repeat: repeat as u32,
                    number: number as u32,
                    cost,
                    params: serde_json::to_string(&params).unwrap_or_default(),
                    error: finite(record.answer.outcome.error()),
                    best: finite(best),
                    seconds: record.answer.seconds,
                }
            },
        ));
    }
    trials
}

pub fn write_csv(
    path: &Path,
    header: &[impl AsRef<[u8]>],
    rows: impl Iterator<Item = impl Serialize>,
) -> anyhow::Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    writer.write_record(header)?;
    for row in rows {
        writer.serialize(row)?;
    }
    replace(path, &writer.into_inner()?)
}

pub fn write_trials(results: &Results, out: &Path) -> anyhow::Result<()> {
    let trials = trials(results);
    let rows = trials.iter().map(|t| {
        let (benchmark, strategy) = (spreadsheet(t.benchmark), spreadsheet(t.strategy));
        (
            benchmark,
            strategy,
            t.budget,
            t.repeat,
            t.number,
            t.cost.to_string(),
            &t.params,
            t.status(),
            t.error,
            t.best,
            t.seconds,
        )
    });
    write_csv(&out.join("trials.csv"), &TRIAL_COLUMNS, rows)?;

    macro_rules! frame {
        ($t:ident => $($value:expr),*) => {{
            let mut names = TRIAL_COLUMNS.into_iter();
            df!($(names.next().unwrap_or_default() => trials.iter().map(|$t| $value).collect::<Vec<_>>()),*)
        }};
    }
    let mut frame = frame!(t => t.benchmark, t.strategy, t.budget, t.repeat, t.number, t.cost,
        t.params.as_str(), t.status(), t.error, t.best, t.seconds)?;
    let mut parquet = Vec::new();
    ParquetWriter::new(&mut parquet)
        .with_compression(ParquetCompression::Snappy)
        .set_parallel(false)
        .finish(&mut frame)?;
    replace(&out.join("trials.parquet"), &parquet)
}

pub fn write_summary(summaries: &[Summary], out: &Path) -> anyhow::Result<()> {
    let line = |benchmark: &str, row: &Row| {
        let Row { budget, error, rank, test_rank, .. } = *row;
        let (repeats, test_median) = (row.readings.len(), row.test_median());
        let (spent, failed, mean) =
            (row.mean(|r| r.spent), row.mean(|r| r.failed), row.mean(|r| r.error));
        let (benchmark, label) = (spreadsheet(benchmark), spreadsheet(row.label));
        (
            benchmark,
            label,
            budget,
            repeats,
            spent,
            error.median,
            error.low,
            error.high,
            mean,
            rank,
            test_median,
            test_rank,
            failed,
        )
    };
    let rows = summaries
        .iter()
        .flat_map(|summary| summary.rows.iter().map(|row| line(&summary.info.name, row)));
    write_csv(&out.join("summary.csv"), &SUMMARY_COLUMNS, rows)
}
