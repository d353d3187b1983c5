//! The lines of a journal, as stored.

use models::Stage;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value as Json, json};
use strategies::{Domain, Fidelity, Level, Outcome, Space, Value};

use super::Record;
use crate::evaluator::Answer;
use crate::hashing::weights_draw;
use crate::provenance::Provenance;
use crate::suite::Scale;

/// A change that older releases would misread raises this, and adds a fixture to the tests.
pub const FORMAT: u64 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: u64,
    #[serde(flatten)]
    pub identity: Identity,
    pub provenance: Provenance,
}

/// Runs with the same identity have the same trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub benchmark: BenchmarkInfo,
    pub strategy: StrategyInfo,
    pub budget: usize,
    pub repeat: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BenchmarkInfo {
    pub name: String,
    pub fingerprint: String,
    /// What the fingerprint was taken of.
    pub objective: Json,
    /// The data set, test function or command.
    pub problem: String,
    /// How its data differs from the published set, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data_mark: Option<String>,
    pub metric: String,
    pub minimum: Option<f64>,
    pub has_test_rows: bool,
    pub space: Vec<Parameter>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nesting: Vec<Level>,
    /// The name of the one more parameter that marks a probe.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probe: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fidelity: Option<FidelityInfo>,
    pub budgets: Vec<usize>,
    pub scale: Scale,
    pub reproduction: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FidelityInfo {
    pub setting: String,
    #[serde(flatten)]
    pub levels: Fidelity,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    /// As in a suite file.
    pub domain: Json,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrategyInfo {
    pub label: String,
    pub name: String,
    pub version: u32,
    pub options: Map<String, Json>,
    pub depends_on_budget: bool,
    /// Whether each of its trials has initial weights of its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fresh_weights: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub swept: Option<Swept>,
}

/// A strategy's place in a sweep of its options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Swept {
    /// Its label without the swept values.
    pub sweep: String,
    /// The option that is swept last, and its value here.
    pub option: String,
    pub value: Value,
    /// What its label shares with those that differ only in that option.
    pub curve: String,
}

/// Every later line. Parameters are read into a map, and written from [`Params`].
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line<P = Map<String, Json>> {
    Trial {
        number: usize,
        #[serde(flatten)]
        score: Score<P>,
        strategy_seconds: f64,
    },
    Test {
        budget: usize,
        #[serde(flatten)]
        score: Score<P>,
    },
    End {
        reason: String,
        trials: usize,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        notes: Vec<String>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Score<P> {
    params: P,
    /// The share of a full training, which is also what it costs.
    fidelity: f64,
    #[serde(flatten)]
    status: Status,
    seconds: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
enum Status {
    Ok { errors: Vec<f64> },
    Failed { cause: String },
}

impl Parameter {
    fn domain(&self) -> Option<Domain> {
        let (kind, values) = self.domain.as_object()?.iter().next()?;
        let (low, high) = (&values[0], &values[1]);
        match kind.as_str() {
            "float" => Domain::float(low.as_f64()?, high.as_f64()?).ok(),
            "log" => Domain::log(low.as_f64()?, high.as_f64()?).ok(),
            "int" => Domain::int(low.as_i64()?, high.as_i64()?).ok(),
            "log_int" => Domain::log_int(low.as_i64()?, high.as_i64()?).ok(),
            _ => Domain::choice(Vec::deserialize(values).ok()?).ok(),
        }
    }

    pub fn list(space: &Space) -> Vec<Self> {
        space
            .names()
            .zip(space.domains())
            .map(|(name, domain)| Self { name: name.into(), domain: json!(domain) })
            .collect()
    }
}

impl BenchmarkInfo {
    /// Those of a configuration's values: the space's, and then that of a probe.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.space.iter().map(|parameter| parameter.name.as_str()).chain(self.probe.as_deref())
    }

    pub fn largest_budget(&self) -> usize {
        self.budgets.last().copied().unwrap_or(0)
    }

    /// The level of a full training.
    pub fn full_level(&self) -> u64 {
        self.fidelity.as_ref().map_or(1, |fidelity| fidelity.levels.full())
    }

    /// What a trial at a reduced level, or at none, costs.
    pub fn cost(&self, level: Option<u64>) -> f64 {
        level.map_or(1.0, |level| level as f64 / self.full_level() as f64)
    }

    /// Nothing if one of them is not as this version writes them.
    pub fn domains(&self) -> Option<Vec<Domain>> {
        self.space.iter().map(Parameter::domain).collect()
    }

    /// An error as reports show it, since four digits of the value itself would hide most of its
    /// distance from a known minimum.
    pub fn above_minimum(&self, error: f64) -> f64 {
        self.minimum.map_or(error, |minimum| (error - minimum).max(0.0))
    }

    /// What its errors are, for an axis.
    pub fn error_name(&self) -> String {
        match self.metric.as_str() {
            "value" => "value".into(),
            metric => format!("validation {metric}"),
        }
    }

    /// What every figure of it must say.
    pub fn caveats(&self) -> impl Iterator<Item = String> {
        let marks =
            [(self.scale == Scale::Quick, "quick scale"), (self.reproduction, "reproduction")];
        let marks = marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1.to_owned());
        marks.chain(self.data_mark.iter().map(|mark| format!("{}: {mark}", self.problem)))
    }
}

/// A configuration as a JSON object, with any level of fidelity as one more parameter.
pub struct Params<'a>(pub &'a BenchmarkInfo, pub &'a [Value], pub Option<u64>);

impl Serialize for Params<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(benchmark, configuration, level) = *self;
        let level = level.map(|level| Value::Int(level as i64));
        let reduced = benchmark.fidelity.as_ref().map(|f| f.setting.as_str()).zip(level.as_ref());
        serializer.collect_map(benchmark.names().zip(configuration).chain(reduced))
    }
}

impl StrategyInfo {
    /// With the weights that all strategies share, and in no sweep.
    pub fn new(
        name: &str,
        version: u32,
        options: Map<String, Json>,
        depends_on_budget: bool,
    ) -> Self {
        let (label, name) = (name.into(), name.into());
        Self { label, name, version, options, depends_on_budget, fresh_weights: false, swept: None }
    }

    /// What sets a trial's initial weights apart; 0 for those that all strategies share.
    pub fn draw(&self, stage: Stage, trial: usize) -> u64 {
        let is_fresh = self.fresh_weights && stage == Stage::Validation;
        if is_fresh { weights_draw(&self.label, trial) } else { 0 }
    }

    /// A strategy that depends on its budget runs at each one; any other, at the largest only.
    pub fn run_at<'a>(&self, budgets: &'a [usize]) -> &'a [usize] {
        if self.depends_on_budget { budgets } else { &budgets[budgets.len().saturating_sub(1)..] }
    }
}

impl Identity {
    /// What names the run within a folder.
    pub fn key(&self) -> (&str, &str, usize, usize) {
        (&self.benchmark.name, &self.strategy.label, self.budget, self.repeat)
    }

    /// The budgets at which this run is read.
    pub fn readings(&self) -> &[usize] {
        if self.strategy.depends_on_budget {
            std::slice::from_ref(&self.budget)
        } else {
            &self.benchmark.budgets
        }
    }
}

impl std::fmt::Display for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (name, label, budget, repeat) = self.key();
        f.write_str(&crate::text::runs_of(label, name, budget, &[repeat]))
    }
}

impl<'a> Score<Params<'a>> {
    pub fn new(benchmark: &'a BenchmarkInfo, record: &'a Record) -> Self {
        let Answer { outcome, seconds } = &record.answer;
        let status = match outcome.failure() {
            Some(cause) => Status::Failed { cause: cause.into() },
            None => Status::Ok { errors: outcome.replicates().to_vec() },
        };
        Self {
            params: Params(benchmark, &record.configuration, None),
            fidelity: benchmark.cost(record.level),
            status,
            seconds: *seconds,
        }
    }
}

impl Score<Map<String, Json>> {
    pub fn into_record(
        self,
        benchmark: &BenchmarkInfo,
        strategy_seconds: f64,
    ) -> Result<Record, String> {
        let full = benchmark.full_level();
        let level =
            Some((self.fidelity * full as f64).round() as u64).filter(|&l| (1..full).contains(&l));
        if benchmark.cost(level) != self.fidelity {
            return Err(format!("its fidelity, {}, is none of its benchmark's", self.fidelity));
        }
        let value = |name: &str| {
            let value = self.params.get(name).and_then(|json| Value::deserialize(json).ok());
            value.ok_or_else(|| format!("it has no value for `{name}`"))
        };
        let names = benchmark.names().take(self.params.len().max(benchmark.space.len()));
        let configuration = names.map(value).collect::<Result<_, _>>()?;
        if self.seconds < 0.0 || strategy_seconds < 0.0 {
            return Err("a time is negative".into());
        }
        let outcome = match self.status {
            Status::Ok { errors } if errors.is_empty() => return Err("it has no error".into()),
            Status::Ok { errors } => Outcome::scored(errors),
            Status::Failed { cause } => Outcome::failed(cause),
        };
        Ok(Record {
            configuration,
            level,
            answer: Answer { outcome, seconds: self.seconds },
            strategy_seconds,
        })
    }
}
