//! Figures and tables, as a pure function of journals.

mod answer;
mod benchmark_tables;
mod document;
mod figure;
mod html;
pub mod markdown;
mod published;
mod ranking;
pub mod remarks;
mod results;
mod summary;
pub mod table;
mod trials;
mod verdict;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use rayon::prelude::*;

use self::document::Document;
use self::ranking::Ranking;
pub use self::results::Results;
use self::summary::Summary;
pub use self::trials::write_csv;
use crate::finals::Finals;
use crate::landscape::Landscape;
use crate::plan::Skipped;
use crate::text::columns;

/// Writes every output but the manifest, and returns the closing words for stdout.
pub fn write(
    results: &Results,
    skipped: &[Skipped],
    landscapes: &[Landscape],
    out: &Path,
) -> anyhow::Result<String> {
    let [figures, tables] = ["figures", "tables"].map(|name| out.join(name));
    for folder in [&figures, &tables] {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let summaries: Vec<_> = results.benchmarks.par_iter().map(Summary::of).collect();
    let rankings = Ranking::of(&summaries);
    trials::write_summary(&summaries, out)?;
    Finals::of(results).write(out)?;
    let (listed, document) = rayon::join(
        || trials::write_trials(results, out),
        || {
            let document = Document::new(
                results,
                &summaries,
                &rankings,
                landscapes,
                remarks::all(results, skipped),
            );
            let sections = document.sections.par_iter();
            (sections.clone().flat_map(|s| &s.figures).chain(&document.figures))
                .try_for_each(|figure| figure.write(&figures))?;
            (sections.flat_map(|s| &s.tables[..]).chain(&document.rankings))
                .try_for_each(|table| table.write(&tables))?;
            anyhow::Ok(document)
        },
    );
    let document = listed.and(document)?;
    replace(&out.join("report.md"), markdown::report(&document).as_bytes())?;
    replace(&path(out), html::page(&document).as_bytes())?;

    let mut closing = String::new();
    if let Some((ranking, table)) = rankings.first().zip(document.rankings.first()) {
        closing += &format!("{}:\n{}\n", ranking.heading(), columns(&table.plain()));
    }
    let remarks = remarks::as_text(&document.remarks);
    Ok(format!(
        "{closing}{}\n\n{remarks}Report: {}, or {}\n",
        document.answer,
        path(out).display(),
        out.join("report.md").display()
    ))
}

pub fn path(out: &Path) -> PathBuf {
    out.join("index.html")
}

/// Writes a file beside its place and then moves it there, so that no reader sees half of it.
pub fn replace(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let create = |draft: &Path| std::fs::File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".part-").make_in(folder, create);
    draft
        .and_then(|mut draft| draft.write_all(content).and_then(|()| Ok(draft.persist(path)?)))
        .map(drop)
        .with_context(|| format!("cannot write {}", path.display()))
}
