//! What a reader must know beside the numbers: what was skipped, failed or fell back.

use std::collections::BTreeMap;

use super::results::{BenchmarkResults, Results};
use crate::plan::Skipped;
use crate::text::counted;

/// A title and its lines, of which there is at least one.
pub type Remark = (&'static str, Vec<String>);

pub fn all(results: &Results, skipped: &[Skipped]) -> Vec<Remark> {
    let mut remarks = of_skipped(skipped);
    let marked = results.benchmarks.iter().filter_map(|BenchmarkResults { info, .. }| {
        Some(format!("{} runs on {}: {}", info.name, info.problem, info.data_mark.as_ref()?))
    });
    remarks.extend([
        ("Not the original data", marked.collect()),
        ("Missing runs", results.missing.clone()),
        ("Unfinished runs, left out", results.unfinished.clone()),
        ("Failed trials", results.benchmarks.iter().filter_map(failures).collect()),
        ("Fallbacks", results.benchmarks.iter().flat_map(fallbacks).collect()),
    ]);
    remarks.retain(|(_, lines)| !lines.is_empty());
    remarks
}

/// Each reason is given once.
pub fn of_skipped(skipped: &[Skipped]) -> Vec<Remark> {
    let mut groups: Vec<(String, &str)> = Vec::new();
    for Skipped { benchmark, strategy, reason } in skipped {
        let what = strategy
            .as_ref()
            .map_or(benchmark.clone(), |strategy| format!("{strategy} on {benchmark}"));
        match groups.iter_mut().find(|group| group.1 == reason) {
            Some(group) => group.0 += &format!(", {what}"),
            None => groups.push((what, reason)),
        }
    }
    let lines: Vec<String> =
        groups.iter().map(|(what, reason)| format!("{what}: {reason}")).collect();
    if lines.is_empty() { Vec::new() } else { vec![("Skipped", lines)] }
}

pub fn as_text(remarks: &[Remark]) -> String {
    const MOST_LINES: usize = 30;
    let indented = |line: &String| format!("  {}\n", line.replace('\n', "\n    "));
    let shown = |lines: &[String]| {
        let more = (lines.len() > MOST_LINES)
            .then(|| format!("and {} more, which the report lists", lines.len() - MOST_LINES));
        lines.iter().take(MOST_LINES).chain(&more).map(indented).collect::<String>()
    };
    let text = |(title, lines): &Remark| format!("{title}:\n{}\n", shown(lines));
    remarks.iter().map(text).collect()
}

fn failures(benchmark: &BenchmarkResults) -> Option<String> {
    let trials =
        benchmark.series.iter().flat_map(|series| &series.runs).flat_map(|run| run.trials.values());
    let mut causes = BTreeMap::<&str, usize>::new();
    trials
        .clone()
        .filter_map(|trial| trial.answer.outcome.failure())
        .for_each(|cause| *causes.entry(cause).or_default() += 1);
    let (commonest, _) = causes.iter().max_by_key(|(_, count)| **count)?;
    let (failed, all) = (causes.values().sum::<usize>(), trials.count());
    let unranked = if failed == all { ", so it is not ranked" } else { "" };
    let is_hopeless = failed == all && benchmark.info.objective["model"] == "command";
    let remedy = if is_hopeless {
        "\nIf mending that changes no watched file, change `version` to run them again."
    } else {
        ""
    };
    Some(format!(
        "{}: {failed} of {all}{unranked}; most often: {commonest}{remedy}",
        benchmark.info.name
    ))
}

fn fallbacks(benchmark: &BenchmarkResults) -> Vec<String> {
    let mut runs = BTreeMap::<(&str, &str), usize>::new();
    for series in &benchmark.series {
        for note in series.runs.iter().flat_map(|run| &run.notes) {
            *runs.entry((&series.strategy.label, note)).or_default() += 1;
        }
    }
    let line = |((label, note), count)| {
        format!("{label} on {}, in {}: {note}", benchmark.info.name, counted(count, "run"))
    };
    runs.into_iter().map(line).collect()
}
