//! manifest.json: what was asked for, of which code, on which machine.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, json};

use crate::error::BadInput;
use crate::journal::{BenchmarkInfo, StrategyInfo};
use crate::plan::{Plan, Planned, Skipped};
use crate::provenance::Provenance;
use crate::published::Published;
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
    // A manifest that cannot be read is being replaced anyway.
    let before = Manifest::read(out).unwrap_or_default();
    let earlier = before.suite.benchmarks.into_iter().chain(before.earlier);
    manifest["earlier"] =
        json!(earlier.filter_map(|earlier| earlier.beyond(plan)).collect::<Vec<_>>());
    replace(&out.join(FILE), format!("{manifest:#}\n").as_bytes())
}

/// What the commands in a folder meant to run and what the last one skipped, which no journal can say.
#[derive(Default, Deserialize)]
pub struct Manifest {
    suite: Suite,
    pub skipped: Vec<Skipped>,
    /// What earlier commands planned beyond that.
    #[serde(default)]
    earlier: Vec<Benchmark>,
}

#[derive(Default, Deserialize)]
struct Suite {
    benchmarks: Vec<Benchmark>,
}

#[derive(Serialize, Deserialize)]
struct Benchmark {
    #[serde(flatten)]
    info: BenchmarkInfo,
    repeats: usize,
    strategies: Vec<StrategyInfo>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    published: Option<Published>,
}

impl Benchmark {
    /// What of it a new plan neither covers nor contradicts.
    fn beyond(mut self, plan: &Plan) -> Option<Self> {
        if let Some(new) = plan.benchmarks.iter().find(|new| new.info.name == self.info.name) {
            self.strategies.retain(|old| {
                let twin = new.contenders.iter().find(|new| new.label() == old.label);
                new.info == self.info
                    && twin.is_none_or(|twin| {
                        twin.info == *old && new.benchmark.repeats < self.repeats
                    })
            });
        }
        (!self.strategies.is_empty()).then_some(self)
    }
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

    /// The benchmarks that have published numbers, those of the last command first.
    pub fn published(&self) -> impl Iterator<Item = (&BenchmarkInfo, &Published)> {
        let benchmarks = self.suite.benchmarks.iter().chain(&self.earlier);
        benchmarks.filter_map(|benchmark| Some((&benchmark.info, benchmark.published.as_ref()?)))
    }

    /// The benchmark, label, budget and repeat of every planned run.
    pub fn runs(&self) -> impl Iterator<Item = (&str, &str, usize, usize)> {
        self.suite.benchmarks.iter().chain(&self.earlier).flat_map(
            |Benchmark {
                 info: BenchmarkInfo { name, budgets, .. }, repeats, strategies, ..
             }| {
                strategies.iter().flat_map(move |strategy| {
                    let repeats = move |&budget| {
                        (0..MAX_REPEATS.min(*repeats))
                            .map(move |repeat| (&**name, &*strategy.label, budget, repeat))
                    };
                    strategy.run_at(budgets).iter().flat_map(repeats)
                })
            },
        )
    }
}
