//! Who won, at which budget, and how sure that is, in words.

use super::ranking::Ranking;
use super::summary::{Row, Summary};
use super::verdict::Verdict;
use crate::statistics::{ALPHA, pairs_needed};
use crate::text::{counted, p_value};

/// The report's opening.
pub fn overall(summaries: &[Summary], rankings: &[Ranking]) -> String {
    match (summaries, rankings.first().filter(|ranking| ranking.is_a_comparison())) {
        ([], _) => "No run has finished.".into(),
        (_, Some(ranking)) => across(ranking),
        ([only], _) => format!("{}: {}", only.info.name, of_benchmark(only)),
        _ => "These benchmarks are not ranked together; each has its own answer in the report."
            .into(),
    }
}

fn across(ranking: &Ranking) -> String {
    let budgets = ranking.benchmarks.iter().map(|summary| summary.info.largest_budget());
    let budget = match (budgets.clone().min().unwrap_or(0), budgets.max().unwrap_or(0)) {
        (least, most) if least == most => format!("at a budget of {most}"),
        (least, most) => format!("at their largest budgets ({least} to {most})"),
    };
    let over = format!("over {} {budget}", counted(ranking.benchmarks.len(), "benchmark"));
    let (leader, others) = (&ranking.standings[0], &ranking.standings[1..]);
    let level: Vec<&str> = (others.iter())
        .filter(|other| !ranking.separates(leader.rank, other.rank))
        .map(|other| other.label)
        .collect();
    let (label, rank, p) = (leader.label, leader.rank, p_value(ranking.p));
    let tests = format!("Friedman p = {p}, critical difference {:.2}", ranking.critical_difference);
    if !ranking.can_tell() {
        let most = ranking.benchmarks.iter().map(|s| s.series.len()).max().unwrap_or(2);
        format!(
            "Too few repeats to tell: comparing {most} strategies takes at least {} that differ from each other. The ranks {over} are only a hint.",
            pairs_needed(most - 1)
        )
    } else if ranking.p > ALPHA {
        format!(
            "No winner {over}: the strategies' ranks do not differ significantly (Friedman p = {p})."
        )
    } else if level.is_empty() {
        format!(
            "{label} wins {over}, with a mean rank of {rank:.2}. Every other strategy is significantly worse ({tests})."
        )
    } else {
        format!(
            "No single winner {over}. {label} has the best mean rank, {rank:.2}; not significantly worse: {} ({tests}).",
            level.join(", ")
        )
    }
}

/// At its largest budget.
pub fn of_benchmark(summary: &Summary) -> String {
    let (rows, budget) = (summary.standings(), summary.info.largest_budget());
    let [best, others @ ..] = &rows[..] else {
        return format!("No run with a budget of {budget} has finished.");
    };
    let named = |keep: fn(&Row) -> bool| {
        let labels: Vec<&str> =
            others.iter().filter(|row| keep(row)).map(|row| row.label).collect();
        (!labels.is_empty()).then(|| labels.join(", "))
    };
    if !best.error.median.is_finite() {
        return "No strategy found a configuration that works in most repeats.".into();
    }
    if others.is_empty() {
        return format!("Only {} ran, so there is nothing to compare.", best.label);
    }
    if best.verdict == Verdict::Untested {
        let (needed, repeats) = (pairs_needed(others.len()), best.readings.len());
        let have = match best.is_deterministic && repeats >= needed {
            true => format!("the {repeats} here all found the very same"),
            false => format!(
                "there {} {}",
                if repeats == 1 { "is" } else { "are" },
                rows.iter().map(|row| row.readings.len()).min().unwrap_or(0)
            ),
        };
        return format!(
            "Too few repeats to tell: comparing {} strategies takes at least {needed}, and {have}.",
            rows.len()
        );
    }
    let level = named(|row| row.verdict.is_bold()).map(|labels| format!(", {labels}"));
    let untested = named(|row| row.verdict == Verdict::Untested)
        .map(|labels| format!(". Too few different repeats to tell: {labels}"));
    if level.is_some() || untested.is_some() {
        let rest = level.unwrap_or_default() + &untested.unwrap_or_default();
        return format!(
            "No single winner at a budget of {budget}. Best or not significantly worse: {}{rest}.",
            best.label
        );
    }
    let p = |row: &&Row| if let Verdict::Tested(test) = row.verdict { test.p } else { 0.0 };
    format!(
        "{} wins at a budget of {budget}. Every other strategy is significantly worse (adjusted p ≤ {}, {}).",
        best.label,
        p_value(others.iter().map(p).fold(0.0, f64::max)),
        counted(best.readings.len(), "repeat")
    )
}
