//! A benchmark made ready to answer trials, and the fingerprint of its answers.

mod data;
mod function;
mod job;
mod script;
mod training;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use models::{Engine, Stage};
use serde_json::Value as Json;
use strategies::{Outcome, Search, Space, Value};

pub use self::data::{DataStore, Held, open_store};
use self::function::Function;
pub use self::job::Job;
pub use self::script::Script;
use self::training::Training;
use crate::error::BadInput;
use crate::hashing::{fingerprint, training_seed};
use crate::suite::{Benchmark, Subject};

/// A trial's outcome, and the time it takes to train alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub outcome: Outcome,
    pub seconds: f64,
}

/// No answer, for a reason that says nothing about the configuration. It is never recorded.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("the GPU failed ({0}); run again to retry, or use --device cpu")]
    Device(String),
    /// The benchmark's program cannot start.
    #[error("{0}")]
    Start(String),
}

impl Fault {
    /// burn's messages go on for many lines.
    fn device(message: &str) -> Self {
        let line = message.split_whitespace().collect::<Vec<_>>().join(" ");
        Self::Device(line.chars().take(300).collect())
    }
}

pub type Answered = Result<Answer, Fault>;

/// Where a trial is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// On the run's own thread, since queueing it would take longer than computing it.
    Inline,
    Cpu,
    Gpu,
}

/// Why a benchmark cannot run.
pub enum Refusal {
    /// Its data is not at hand; the text gives the remedy.
    Unavailable(String),
    Bad(BadInput),
}

enum Kind {
    Function(Function),
    Script(Script),
    Training(Box<Training>),
}

pub struct Evaluator {
    /// All that decides a trial's error, beside its configuration and repeat, and nothing else.
    pub definition: Json,
    pub fingerprint: String,
    pub space: Space,
    /// The setting that takes a reduced level of fidelity.
    pub fidelity: Option<String>,
    pub lane: Lane,
    pub has_test_rows: bool,
    /// The lowest possible error, where that is known.
    pub minimum: Option<f64>,
    seed: u64,
    kind: Kind,
    /// Configurations spread evenly over the space, which stand for it before any training.
    sample: Vec<Vec<Value>>,
}

impl Evaluator {
    pub fn new(
        benchmark: &Benchmark,
        store: &mut DataStore,
        engine: &Engine,
    ) -> Result<Self, Refusal> {
        let (space, seed) = (benchmark.space.clone(), benchmark.seed);
        let bad = |cause: String| Refusal::Bad(benchmark.fault(&cause));
        let (mut definition, kind, lane, has_test_rows, minimum) = match &benchmark.subject {
            &Subject::Function { function, shift } => {
                let function = Function::new(function, shift, &space, seed);
                let (definition, minimum) = (function.definition(&space), function.minimum());
                (definition, Kind::Function(function), Lane::Inline, false, minimum)
            }
            Subject::Script(script) => {
                script.program.check().map_err(bad)?;
                (script.definition(&space), Kind::Script(script.clone()), Lane::Cpu, false, None)
            }
            Subject::Training(declared) => {
                let training = Training::new(benchmark, declared, store, engine)?;
                let lane =
                    if engine.uses_gpu(training.learner.family) { Lane::Gpu } else { Lane::Cpu };
                let has_test_rows = declared.protocol.test.is_some();
                (
                    training.definition.clone(),
                    Kind::Training(Box::new(training)),
                    lane,
                    has_test_rows,
                    None,
                )
            }
        };
        definition["seed"] = seed.into();
        let evaluator = Self {
            fingerprint: fingerprint(&definition),
            definition,
            sample: sample(&space),
            space,
            fidelity: benchmark.fidelity.clone(),
            lane,
            has_test_rows,
            minimum,
            seed,
            kind,
        };
        // Where only some configurations are at fault, as with a searched kernel, they fail as trials.
        let fault = |values: &Vec<Value>| evaluator.check(evaluator.names().zip(values)).err();
        match evaluator.sample.iter().map(fault).reduce(Option::and).flatten() {
            Some(fault) => Err(bad(fault)),
            None => Ok(evaluator),
        }
    }

    /// Those of a configuration's values: the space's, and then that of a probe.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.space.names().chain(self.space.probe().map(|(name, _)| name))
    }

    /// Why these settings make no sense on this data.
    pub fn check<'a>(
        &self,
        values: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Result<(), String> {
        self.training().map_or(Ok(()), |training| training.problem.check(&training.model(values)))
    }

    /// Its model and data, unless it is a function or a command.
    pub fn training(&self) -> Option<&Training> {
        match &self.kind {
            Kind::Training(training) => Some(training),
            Kind::Function(_) | Kind::Script(_) => None,
        }
    }

    /// The test error of a predictor that ignores its inputs.
    pub fn constant_error(&self, repeat: usize) -> Option<f64> {
        self.training()?.problem.constant_error(training_seed(self.seed, repeat)).ok()
    }

    /// One trial of any checked settings, or of all a function's coordinates in order.
    /// A panic fails this trial alone, or on the GPU counts as the device's failure.
    pub fn evaluate<'a>(
        &self,
        engine: &Engine,
        repeat: usize,
        stage: Stage,
        values: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Answered {
        self.evaluate_draw(engine, repeat, 0, stage, values)
    }

    fn evaluate_draw<'a>(
        &self,
        engine: &Engine,
        repeat: usize,
        draw: u64,
        stage: Stage,
        values: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Answered {
        let start = Instant::now();
        let timed = |outcome| Ok(Answer { outcome, seconds: start.elapsed().as_secs_f64() });
        let trial = || match &self.kind {
            Kind::Function(function) => {
                let x: Vec<f64> = values.filter_map(|(_, value)| value.as_f64()).collect();
                timed(Outcome::scored(vec![function.value(&x, repeat)]))
            }
            Kind::Script(script) => {
                // Below 2³¹, which every language's generators take.
                let seed = (training_seed(self.seed, repeat) >> 33) as u32;
                script.run(&script.fixed.with(values), seed, repeat).map_err(Fault::Start)
            }
            Kind::Training(training) => {
                let (model, seed) =
                    (training.drawn(draw, values), training_seed(self.seed, repeat));
                training::answer(engine.evaluate(&training.problem, &model, seed, stage))
            }
        };
        catch_unwind(AssertUnwindSafe(trial)).unwrap_or_else(|panic| match self.lane {
            Lane::Gpu => Err(Fault::device(&crashed(&*panic))),
            Lane::Cpu | Lane::Inline => timed(Outcome::failed(crashed(&*panic))),
        })
    }

    /// About how long a trial takes on one core, on average over the space.
    pub fn estimated_seconds(&self) -> f64 {
        const FUNCTION_SECONDS: f64 = 5e-6;
        /// Nothing is known of a program's time.
        const SCRIPT_SECONDS: f64 = 1.0;
        let training = match &self.kind {
            Kind::Function(_) => return FUNCTION_SECONDS,
            Kind::Script(_) => return SCRIPT_SECONDS,
            Kind::Training(training) => training,
        };
        let estimates = self.sample.iter().map(|values| {
            training.problem.estimated_seconds(&training.model(self.names().zip(values)))
        });
        FUNCTION_SECONDS + estimates.sum::<f64>() / self.sample.len() as f64
    }

    /// The searched parameters that have no effect anywhere in the space.
    pub fn idle_parameters(&self) -> Vec<&str> {
        self.training().map_or(Vec::new(), |t| t.idle_parameters(&self.space, &self.sample))
    }
}

fn sample(space: &Space) -> Vec<Vec<Value>> {
    let mut nothing = |_: &[Value]| 0.0;
    let mut search = Search::new(space, 64, 0, &mut nothing);
    search.run(&strategies::Sobol::default());
    search.history().iter().map(|trial| trial.configuration.clone()).collect()
}

/// The cause to record for a panic.
pub fn crashed(panic: &(dyn Any + Send)) -> String {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    format!("crashed: {}", message.unwrap_or("no message"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::DataArgs;
    use crate::roster::Roster;
    use crate::suite::{Scale, Suite};

    /// No input is known to make a model panic, so this passes a value that the parser would refuse.
    #[test]
    fn a_panic_in_a_model_fails_that_trial_alone() {
        let suite = Suite::load("svm", Scale::Quick, None, &Roster::default()).unwrap();
        let (mut store, engine) =
            (DataStore::new(&DataArgs { data_dir: None, offline: true }).unwrap(), Engine::cpu());
        let Ok(evaluator) = Evaluator::new(&suite.benchmarks[0], &mut store, &engine) else {
            panic!()
        };
        let outcome = |c: Value| {
            evaluator
                .evaluate(&engine, 0, Stage::Validation, [("c", &c)].into_iter())
                .unwrap()
                .outcome
        };
        assert_eq!(outcome(Value::Bool(true)).failure(), Some("crashed: a numeric setting"));
        assert!(outcome(Value::Float(1.0)).error() < 0.1);
    }
}
