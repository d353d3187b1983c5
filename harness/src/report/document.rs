//! All that the report says, which report.md and index.html each set in their own way.

use rayon::prelude::*;

use super::figure::{self, Curve, Figure, Looks};
use super::ranking::Ranking;
use super::remarks::Remark;
use super::results::Results;
use super::summary::Summary;
use super::table::Table;
use super::{answer, benchmark_tables};
use crate::landscape::Landscape;
use crate::provenance::Provenance;
use crate::text::rounded;

pub struct Document<'a> {
    pub answer: String,
    pub rankings: Vec<Table>,
    /// Those across benchmarks, of the first ranking.
    pub figures: Vec<Figure>,
    pub remarks: Vec<Remark>,
    pub sections: Vec<Section<'a>>,
    pub provenance: Vec<String>,
    pub looks: Looks<'a>,
}

pub struct Section<'a> {
    pub summary: &'a Summary<'a>,
    pub answer: String,
    pub about: String,
    /// Each a title and its explanation.
    pub warnings: Vec<(&'static str, String)>,
    /// The most telling comes first: a sweep, or else error against cost.
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
    /// The drawn strategies' errors against cost.
    pub curves: Vec<Curve<'a>>,
}

impl<'a> Document<'a> {
    pub fn new(
        results: &'a Results,
        summaries: &'a [Summary<'a>],
        rankings: &[Ranking],
        landscapes: &[Landscape],
        remarks: Vec<Remark>,
    ) -> Self {
        let looks =
            Looks::new(summaries.iter().flat_map(|s| s.series).map(|series| &series.strategy));
        let section = |summary: &'a Summary<'a>| {
            let by_cost = |series| Curve::by_cost(summary, series);
            let curves: Vec<Curve> = summary.drawn().into_iter().map(by_cost).collect();
            Section {
                summary,
                answer: answer::of_benchmark(summary),
                about: about(summary),
                warnings: warnings(summary),
                figures: figure::of_benchmark(summary, &curves, &looks, landscapes),
                tables: benchmark_tables::all(summary),
                curves,
            }
        };
        let stem = |index: usize| {
            if index == 0 { "overall+ranks".into() } else { format!("overall+ranks-{}", index + 1) }
        };
        let compared = rankings.first().filter(|ranking| ranking.is_a_comparison());
        Self {
            answer: answer::overall(summaries, rankings),
            rankings: rankings
                .iter()
                .enumerate()
                .map(|(index, ranking)| ranking.table(stem(index)))
                .collect(),
            figures: compared.map_or(Vec::new(), |ranking| figure::across(ranking, &looks)),
            remarks,
            sections: summaries.par_iter().map(section).collect(),
            provenance: results.provenance.iter().map(provenance).collect(),
            looks,
        }
    }
}

fn about(Summary { info, .. }: &Summary) -> String {
    let searched: Vec<&str> = info.space.iter().map(|parameter| parameter.name.as_str()).collect();
    let model = info.objective["model"].as_str().unwrap_or_default();
    let minimum = info.minimum.map(|minimum| format!(" The minimum is {}.", rounded(minimum)));
    format!(
        "Model: {model}, on {}. Error: {}. Searched: {}.{}",
        info.problem,
        info.metric,
        searched.join(", "),
        minimum.unwrap_or_default()
    )
}

fn warnings(summary @ Summary { info, .. }: &Summary) -> Vec<(&'static str, String)> {
    let quick = info.scale == crate::suite::Scale::Quick;
    let warnings = [
        ("Quick scale", quick.then(|| "smaller than declared".into())),
        ("Not the original data", info.data_mark.clone()),
        (
            "Reproduction",
            info.reproduction
                .then(|| "it follows a paper's protocol, and stays out of the ranking".into()),
        ),
        (
            "Sweep",
            (summary.is_sweep() && !info.reproduction)
                .then(|| "it varies a strategy's options, and stays out of the ranking".into()),
        ),
    ];
    warnings.into_iter().filter_map(|(title, text)| Some((title, text?))).collect()
}

fn provenance(Provenance { version, commit, machine, device }: &Provenance) -> String {
    let cpu = machine.cpu.as_deref().unwrap_or(&machine.arch);
    format!(
        "harness {version} (commit {commit}) on {cpu}, {} cores, {}; networks on {device}",
        machine.cores, machine.os
    )
}
