//! manifest.json: what was asked for, of which code, on which machine.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, json};

use crate::error::BadInput;
use crate::journal::StrategyInfo;
use crate::plan::{Plan, Planned, Skipped};
use crate::provenance::Provenance;
use crate::report::replace;
use crate::suite::{MAX_REPEATS, Scale};

const FILE: &str = "manifest.json";

pub fn write(
    out: &Path,
    suite: &str,
    scale: Scale,
    plan: &Plan,
    provenance: &Provenance,
    jobs: usize,
) -> anyhow::Result<()> {
    let checksum = |planned: &Planned| {
        Some((planned.info.problem.clone(), planned.info.objective.get("data")?.clone()))
    };
    let benchmarks: Vec<_> = plan.benchmarks.iter().map(Planned::resolved).collect();
    let mut manifest = json!(provenance);
    manifest["jobs"] = jobs.into();
    manifest["suite"] = json!({ "name": suite, "scale": scale, "benchmarks": benchmarks });
    manifest["data_checksums"] =
        plan.benchmarks.iter().filter_map(checksum).collect::<Map<_, _>>().into();
    manifest["skipped"] = json!(plan.skipped);
    replace(&out.join(FILE), format!("{manifest:#}\n").as_bytes())
}

/// What the last command in a folder meant to run and what it skipped, which no journal can say.
#[derive(Default, Deserialize)]
pub struct Manifest {
    suite: Suite,
    pub skipped: Vec<Skipped>,
}

#[derive(Default, Deserialize)]
struct Suite {
    benchmarks: Vec<Benchmark>,
}

#[derive(Deserialize)]
struct Benchmark {
    name: String,
    budgets: Vec<usize>,
    repeats: usize,
    strategies: Vec<StrategyInfo>,
}

impl Manifest {
    /// An empty one if the folder has none.
    pub fn read(out: &Path) -> Result<Self, BadInput> {
        let path = out.join(FILE);
        let Ok(bytes) = std::fs::read(&path) else { return Ok(Self::default()) };
        serde_json::from_slice(&bytes).map_err(|error| {
            BadInput(format!(
                "{} is damaged ({error}); the report can do without it, so move it away",
                path.display()
            ))
        })
    }

    /// The benchmark, label, budget and repeat of every run of its plan.
    pub fn runs(&self) -> impl Iterator<Item = (&str, &str, usize, usize)> {
        self.suite.benchmarks.iter().flat_map(|Benchmark { name, budgets, repeats, strategies }| {
            strategies.iter().flat_map(move |strategy| {
                let repeats = move |&budget| {
                    (0..MAX_REPEATS.min(*repeats))
                        .map(move |repeat| (&**name, &*strategy.label, budget, repeat))
                };
                strategy.run_at(budgets).iter().flat_map(repeats)
            })
        })
    }
}
