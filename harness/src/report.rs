//! Figures and tables, as a pure function of journals.

mod figure;
mod markdown;
mod ranking;
pub mod remarks;
mod results;
mod statistics;
mod summary;
mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;

use self::ranking::Ranking;
pub use self::results::Results;
pub use self::tables::write_csv;
use crate::plan::Skipped;
use crate::text::columns;

/// Writes every output but the manifest, and returns the closing words for stdout.
pub fn write(results: &Results, skipped: &[Skipped], out: &Path) -> anyhow::Result<String> {
    let figures = out.join("figures");
    std::fs::create_dir_all(&figures)
        .with_context(|| format!("cannot create {}", figures.display()))?;
    let summaries: Vec<_> = results.benchmarks.iter().map(summary::of).collect();
    let rankings = Ranking::of(&summaries);
    tables::write_trials(results, out)?;
    tables::write_summary(&summaries, out)?;
    figure::write_all(results, &figures)?;
    let (report, remarks) = (path(out), remarks::all(results, skipped));
    replace(&report, markdown::report(results, &summaries, &rankings, &remarks).as_bytes())?;

    let mut closing = String::new();
    for ranking in &rankings {
        closing += &format!("{}\n{}\n", ranking.caption(), columns(&ranking.rows(str::to_owned)));
    }
    Ok(closing + &remarks::as_text(&remarks) + &format!("Report: {}\n", report.display()))
}

pub fn path(out: &Path) -> PathBuf {
    out.join("report.md")
}

/// Writes a file beside its place and then moves it there, so that no reader sees half of it.
pub fn replace(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".part");
    std::fs::File::create(&draft)
        .and_then(|mut file| file.write_all(content))
        .and_then(|()| std::fs::rename(&draft, path))
        .with_context(|| format!("cannot write {}", path.display()))
}
