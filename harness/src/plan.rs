//! A suite as a list of runs, and a list of what cannot run.

use std::sync::Arc;

use models::Engine;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::contender::Contender;
use crate::error::BadInput;
use crate::evaluator::{DataStore, Evaluator, Refusal};
use crate::journal::{BenchmarkInfo, FidelityInfo, Identity, Parameter};
use crate::shard::Shard;
use crate::suite::{Benchmark, Suite};

/// Every trial is held in memory for the report, and every run is a file.
const MAX_TRIALS: usize = 10_000_000;
pub const MAX_RUNS: usize = 200_000;

/// A benchmark, or one strategy on it, that does not run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skipped {
    pub benchmark: String,
    pub strategy: Option<String>,
    pub reason: String,
}

/// A benchmark that runs.
pub struct Planned<'a> {
    pub benchmark: &'a Benchmark,
    pub evaluator: Arc<Evaluator>,
    pub info: BenchmarkInfo,
    /// The strategies that apply to it.
    pub contenders: Vec<&'a Contender>,
    /// Estimated, with the strategies' own time spread over the trials.
    pub seconds_per_trial: f64,
    /// That, without their own time.
    training_seconds: f64,
}

/// One strategy on one benchmark with one budget and one repeat.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub planned: &'a Planned<'a>,
    pub contender: &'a Contender,
    pub budget: usize,
    pub repeat: usize,
}

pub struct Plan<'a> {
    pub benchmarks: Vec<Planned<'a>>,
    pub skipped: Vec<Skipped>,
}

impl<'a> Plan<'a> {
    /// Loads the data, and so completes the checks that come before any training.
    pub fn new(
        suite: &'a Suite,
        store: &mut DataStore,
        engine: &Engine,
        strict: bool,
    ) -> anyhow::Result<Self> {
        let mut plan = Self { benchmarks: Vec::new(), skipped: Vec::new() };
        for benchmark in &suite.benchmarks {
            let name = &benchmark.name;
            check(benchmark).map_err(|cause| benchmark.fault(&cause))?;
            match Evaluator::new(benchmark, store, engine) {
                Ok(evaluator) => plan.add(benchmark, evaluator),
                Err(Refusal::Bad(error)) => return Err(error.into()),
                Err(Refusal::Unavailable(reason)) if strict => {
                    return Err(BadInput(format!(
                        "--strict: benchmark `{name}` cannot run, because {reason}"
                    ))
                    .into());
                }
                Err(Refusal::Unavailable(reason)) => plan.skip(benchmark, None, reason),
            }
        }
        let (runs, trials) = plan.size();
        if runs > MAX_RUNS || trials > MAX_TRIALS {
            return Err(BadInput(format!(
                "the plan has {runs} runs and {trials} trials, past the limits of {MAX_RUNS} and {MAX_TRIALS}; \
                 lower the budgets or repeats, or run it in parts with --only"
            ))
            .into());
        }
        Ok(plan)
    }

    /// The number of runs, and the most trials that they can spend.
    pub fn size(&self) -> (usize, usize) {
        self.benchmarks.iter().map(Planned::size).fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    fn add(&mut self, benchmark: &'a Benchmark, evaluator: Evaluator) {
        for name in evaluator.idle_parameters() {
            eprintln!(
                "warning: {}: `{name}` is searched, but has no effect on this model",
                benchmark.place
            );
        }
        if benchmark.contenders.is_empty() {
            self.skip(benchmark, None, "it has none of the labels given to --strategies".into());
        }
        let mut contenders = Vec::new();
        for contender in &benchmark.contenders {
            match contender
                .applies_to(&benchmark.space, benchmark.budgets[benchmark.budgets.len() - 1])
            {
                Ok(()) => contenders.push(contender),
                Err(reason) => self.skip(benchmark, Some(contender), reason),
            }
        }
        if !contenders.is_empty() {
            let (info, seconds_per_trial) =
                (describe(benchmark, &evaluator), evaluator.estimated_seconds());
            let mut planned = Planned {
                benchmark,
                evaluator: Arc::new(evaluator),
                info,
                contenders,
                seconds_per_trial,
                training_seconds: seconds_per_trial,
            };
            let own = |(contender, budget): (&Contender, usize)| {
                contender.estimated_seconds(&benchmark.space, budget)
            };
            let thinking = planned.pairings().map(own).sum::<f64>() * benchmark.repeats as f64;
            planned.seconds_per_trial += thinking / planned.size().1 as f64;
            self.benchmarks.push(planned);
        }
    }

    fn skip(&mut self, benchmark: &Benchmark, contender: Option<&Contender>, reason: String) {
        let strategy = contender.map(|contender| contender.label().into());
        self.skipped.push(Skipped { benchmark: benchmark.name.clone(), strategy, reason });
    }

    /// Repeat by repeat, so that the pace so far is a fair sample of the rest; within a repeat,
    /// the longest runs first, so that no core idles at the end.
    pub fn runs(&self) -> Vec<Run<'_>> {
        let mut runs = Vec::new();
        for planned in &self.benchmarks {
            for (contender, budget) in planned.pairings() {
                runs.extend((0..planned.benchmark.repeats).map(|repeat| Run {
                    planned,
                    contender,
                    budget,
                    repeat,
                }));
            }
        }
        let length = Run::estimated_seconds;
        runs.sort_by(|a, b| a.repeat.cmp(&b.repeat).then(length(b).total_cmp(&length(a))));
        runs
    }

    pub fn runs_of(&self, shard: Option<Shard>) -> Vec<Run<'_>> {
        shard.map_or_else(|| self.runs(), |shard| shard.of(self.runs()))
    }
}

impl Planned<'_> {
    fn pairings(&self) -> impl Iterator<Item = (&Contender, usize)> {
        self.contenders.iter().flat_map(|&contender| {
            contender
                .info
                .run_at(&self.benchmark.budgets)
                .iter()
                .map(move |&budget| (contender, budget))
        })
    }

    /// The number of its runs, and the most trials that they can spend.
    pub fn size(&self) -> (usize, usize) {
        let trials: usize = self.pairings().map(|(_, budget)| budget).sum();
        (self.pairings().count() * self.benchmark.repeats, trials * self.benchmark.repeats)
    }

    pub fn estimated_seconds(&self) -> f64 {
        self.size().1 as f64 * self.seconds_per_trial
    }

    /// The benchmark with every default filled in.
    pub fn resolved(&self) -> Json {
        let mut resolved = json!(self.info);
        if let Some(training) = self.evaluator.training() {
            resolved["data_notices"] = json!(training.notices);
        }
        if let Some(published) = &self.benchmark.published {
            resolved["published"] = json!(published);
        }
        resolved["repeats"] = self.benchmark.repeats.into();
        resolved["strategies"] =
            self.contenders.iter().map(|contender| json!(contender.info)).collect();
        resolved
    }
}

impl<'a> Run<'a> {
    /// As [`Identity::key`].
    pub fn key(&self) -> (&'a str, &'a str, usize, usize) {
        (&self.planned.info.name, self.contender.label(), self.budget, self.repeat)
    }

    pub fn estimated_seconds(&self) -> f64 {
        let own = self.contender.estimated_seconds(&self.planned.benchmark.space, self.budget);
        self.budget as f64 * self.planned.training_seconds + own
    }

    pub fn identity(&self) -> Identity {
        let (benchmark, strategy) = (self.planned.info.clone(), self.contender.info.clone());
        Identity { benchmark, strategy, budget: self.budget, repeat: self.repeat }
    }
}

/// What can be checked only once the flags have chosen the budgets and strategies.
fn check(benchmark: &Benchmark) -> Result<(), String> {
    for contender in &benchmark.contenders {
        let checked = contender.program().map_or(Ok(()), |program| program.check());
        checked.map_err(|cause| format!("strategy `{}`: {cause}", contender.label()))?;
    }
    let budget = benchmark.budgets[benchmark.budgets.len() - 1] as u128;
    match benchmark.space.fidelity().map(|f| budget * u128::from(f.full()) / u128::from(f.low())) {
        Some(trials) if trials > MAX_TRIALS as u128 => Err(format!(
            "at its lowest fidelity the budget pays for {trials} trials, past the limit of \
             {MAX_TRIALS}; raise the fidelity's `lowest`"
        )),
        _ => Ok(()),
    }
}

fn describe(benchmark: &Benchmark, evaluator: &Evaluator) -> BenchmarkInfo {
    BenchmarkInfo {
        name: benchmark.name.clone(),
        fingerprint: evaluator.fingerprint.clone(),
        objective: evaluator.definition.clone(),
        problem: benchmark.problem_name(),
        data_mark: evaluator.training().and_then(|training| training.mark.clone()),
        metric: evaluator.training().map_or("value", |training| training.metric.name()).into(),
        minimum: evaluator.minimum,
        has_test_rows: evaluator.has_test_rows,
        space: Parameter::list(&benchmark.space),
        nesting: benchmark.space.nesting().to_vec(),
        probe: benchmark.space.probe().map(|(name, _)| name.into()),
        fidelity: (benchmark.fidelity.clone().zip(benchmark.space.fidelity()))
            .map(|(setting, levels)| FidelityInfo { setting, levels }),
        budgets: benchmark.budgets.clone(),
        scale: benchmark.scale,
        reproduction: benchmark.reproduction,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::DataArgs;
    use crate::roster::Roster;
    use crate::suite::{Scale, Subject};

    /// Two thirds of the five minutes on two cores that `suite all` has, since estimates are rough.
    const ALLOWED_CORE_SECONDS: f64 = 400.0;

    #[test]
    fn on_bundled_data_suite_all_runs_every_strategy_within_its_allowance_of_work() {
        let suite = Suite::load("all", Scale::Quick, None, &Roster::default()).unwrap();
        let mut store = DataStore::new(&DataArgs { data_dir: None, offline: true }).unwrap();
        let plan = Plan::new(&suite, &mut store, &Engine::cpu(), false).unwrap();
        let seconds: f64 = plan.benchmarks.iter().map(Planned::estimated_seconds).sum();
        assert!(
            seconds <= ALLOWED_CORE_SECONDS,
            "{seconds} s; reduce some [benchmark.quick] tables"
        );
        let running: Vec<&str> = plan.runs().iter().map(|run| &*run.contender.info.name).collect();
        assert!(strategies::REGISTRY.iter().all(|entry| running.contains(&entry.name)));
        let is_expected =
            |reason: &str| reason.contains("not at hand") || reason.contains("fidelity");
        assert!(plan.skipped.iter().all(|skipped| is_expected(&skipped.reason)));
    }

    #[test]
    fn built_in_comparisons_shift_their_optima_hold_out_test_rows_and_scramble() {
        for scale in [Scale::Quick, Scale::Paper] {
            for benchmark in Suite::load("all", scale, None, &Roster::default()).unwrap().benchmarks
            {
                let fair = match &benchmark.subject {
                    Subject::Function { shift, .. } => *shift,
                    Subject::Training(training) => training.protocol.test.is_some(),
                    Subject::Script(_) => false,
                };
                let unscrambled =
                    |c: &Contender| c.info.options.get("scramble") == Some(&json!(false));
                let fair = fair && !benchmark.contenders.iter().any(unscrambled);
                assert!(fair || benchmark.reproduction, "{}", benchmark.name);
                assert_eq!(benchmark.scale, scale, "{}", benchmark.name);
            }
        }
    }
}
