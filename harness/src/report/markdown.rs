//! report.md.

use super::ranking::Ranking;
use super::remarks::Remark;
use super::results::Results;
use super::summary::{Row, Summary};
use crate::provenance::Provenance;
use crate::suite::Scale;
use crate::text::{file_stem, markdown, rounded};

const READING_GUIDE: &str = "\
Errors are minimised. `median` is over the repeats, with its 95 % bootstrap interval; with five \
repeats or fewer that is just their range. `spent` and `failed` are trials per repeat. `test` is \
the median error of the chosen configurations on rows that no strategy saw. Ranks order the \
medians, and are no test of significance.";

pub fn report(
    results: &Results,
    summaries: &[Summary],
    rankings: &[Ranking],
    remarks: &[Remark],
) -> String {
    let mut parts = vec!["# Benchmark report".to_owned(), READING_GUIDE.to_owned()];
    let mut section = |title: &str, body: Vec<String>| {
        if !body.is_empty() {
            parts.push(format!("## {}", markdown(title)));
            parts.extend(body);
        }
    };
    let ranking = |ranking: &Ranking| {
        let names = format!("Benchmarks: {}.", markdown(&ranking.benchmarks.join(", ")));
        [ranking.caption(), table(&ranking.rows(markdown)), names]
    };
    section("Ranking", rankings.iter().flat_map(ranking).collect());
    for (title, lines) in remarks {
        section(title, list(lines.iter().cloned()));
    }
    for summary in summaries {
        section(&summary.info.name, benchmark(summary));
    }
    section("Made with", list(results.provenance.iter().map(provenance)));
    parts.join("\n\n") + "\n"
}

fn benchmark(Summary { info, rows }: &Summary) -> Vec<String> {
    let searched: Vec<&str> = info.space.iter().map(|parameter| parameter.name.as_str()).collect();
    let model = info.objective["model"].as_str().unwrap_or_default();
    let mut about = markdown(&format!(
        "Model: {model}, on {}. Error: {}. Searched: {}.",
        info.problem,
        info.metric,
        searched.join(", ")
    ));
    if let Some(minimum) = info.minimum {
        about += &format!(" The minimum is {}.", rounded(minimum));
    }
    if info.scale == Scale::Quick {
        about += " **Quick scale**: smaller than declared.";
    }
    if let Some(mark) = &info.data_mark {
        about += &format!(" **Not the original data**: {}.", markdown(mark));
    }
    if info.reproduction {
        about += " **Reproduction**: it follows a paper's protocol, and stays out of the ranking.";
    }

    let header = [
        "budget",
        "strategy",
        "rank",
        "median",
        "95 % interval",
        "repeats",
        "spent",
        "failed",
        "test",
        "test rank",
    ];
    let shown = header.len() - if info.has_test_rows { 0 } else { 2 };
    let mut ordered: Vec<&Row> = rows.iter().collect();
    ordered.sort_by(|a, b| a.budget.cmp(&b.budget).then(a.error.median.total_cmp(&b.error.median)));
    let mut cells = vec![header.map(str::to_owned)[..shown].to_vec()];
    cells.extend(ordered.into_iter().map(|row| row_cells(row)[..shown].to_vec()));
    vec![
        about,
        format!("![Error against cost](figures/{}.svg)", file_stem(&info.name)),
        table(&cells),
    ]
}

fn row_cells(row: &Row) -> [String; 10] {
    let error = |error: f64| if error.is_finite() { rounded(error) } else { "failed".into() };
    let tenths = |number: f64| ((number * 10.0).round() / 10.0).to_string();
    [
        row.budget.to_string(),
        markdown(row.label),
        row.rank.map(tenths).unwrap_or_default(),
        error(row.error.median),
        format!("{} to {}", error(row.error.low), error(row.error.high)),
        row.repeats.to_string(),
        tenths(row.spent),
        tenths(row.failed),
        row.test_median.map(error).unwrap_or_default(),
        row.test_rank.map(tenths).unwrap_or_default(),
    ]
}

fn provenance(Provenance { version, commit, machine, device }: &Provenance) -> String {
    let cpu = machine.cpu.as_deref().unwrap_or(&machine.arch);
    format!(
        "harness {version} (commit {commit}) on {cpu}, {} cores, {}; networks on {device}",
        machine.cores, machine.os
    )
}

fn list(items: impl Iterator<Item = String>) -> Vec<String> {
    // After a bullet, a name such as `- a` or `1. a` would open a list of its own.
    let item = |text: String| match text.find(['-', '+', '.', ')']) {
        Some(mark) if text[..mark].trim().bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("- {}\\{}", text[..mark].trim(), markdown(&text[mark..]))
        }
        _ => format!("- {}", markdown(text.trim_start())),
    };
    let lines: Vec<String> = items.map(item).collect();
    if lines.is_empty() { lines } else { vec![lines.join("\n")] }
}

/// The first row is the header. Cells are already escaped.
fn table(rows: &[Vec<String>]) -> String {
    let mut lines: Vec<String> =
        rows.iter().map(|row| format!("| {} |", row.join(" | "))).collect();
    lines.insert(1, format!("|{}", "---|".repeat(rows[0].len())));
    lines.join("\n")
}
