//! A built-in model on a data set.

use std::collections::{BTreeMap, BTreeSet};

use datasets::{DataError, Validation};
use models::{Engine, Evaluation, Failure, Metric, Model, Problem};
use serde_json::{Value as Json, json};
use strategies::{Outcome, Space, Value};

use super::data::Held;
use super::{Answer, Answered, DataStore, Fault, Refusal};
use crate::learner::{Learner, Settings};
use crate::suite::{self, Benchmark};

pub struct Training {
    pub learner: &'static Learner,
    pub settings: Settings,
    /// The searched parameters that the model is not told of.
    withheld: Vec<String>,
    pub problem: Problem,
    pub metric: Metric,
    pub mark: Option<String>,
    pub notices: Vec<String>,
    pub definition: Json,
}

impl Training {
    /// Loads the data, which settles what the suite file left open.
    pub fn new(
        benchmark: &Benchmark,
        declared: &suite::Training,
        store: &mut DataStore,
        engine: &Engine,
    ) -> Result<Self, Refusal> {
        let bad = |cause: String| Refusal::Bad(benchmark.fault(&cause));
        let held = store.get(&declared.data).map_err(|error| match error {
            DataError::Unavailable { .. } | DataError::Cache(_) => {
                Refusal::Unavailable(error.to_string())
            }
            _ => bad(error.to_string()),
        })?;
        let Held { dataset, checksum, task, mark, notices, .. } = &*held;
        let (learner, mut protocol) = (declared.learner, declared.protocol);
        if declared.takes_own_splits {
            protocol.validation =
                Validation::Given { splits: dataset.given_splits(), train_rows: None };
        }
        let metric = declared.metric.unwrap_or(Metric::usual(*task));
        let problem = Problem::new(learner.family, dataset.clone(), protocol, metric)
            .map_err(|error| bad(error.to_string()))?
            .refitting(declared.refits);
        let (withheld, searched): (BTreeSet<&str>, BTreeSet<&str>) =
            benchmark.space.names().partition(|&name| declared.withheld.iter().any(|w| w == name));
        let fixed: BTreeMap<_, _> =
            declared.settings.iter().filter(|(name, _)| !searched.contains(name)).collect();
        let mut definition = json!({
            "model": learner.name,
            "version": learner.family.version(),
            "engine": engine.name(learner.family),
            "fixed": fixed,
            "searched": searched,
            "data": checksum,
            "protocol": protocol,
            "metric": metric.name(),
        });
        if !withheld.is_empty() {
            definition["withheld"] = json!(withheld);
        }
        if !declared.refits {
            definition["refit"] = false.into();
        }
        let (mark, notices) = (mark.map(|mark| mark.to_string()), notices.clone());
        Ok(Self {
            learner,
            settings: declared.settings.clone(),
            withheld: declared.withheld.clone(),
            problem,
            metric,
            mark,
            notices,
            definition,
        })
    }

    pub fn model<'a>(&self, values: impl Iterator<Item = (&'a str, &'a Value)>) -> Model {
        let told = values.filter(|(name, _)| self.withheld.iter().all(|withheld| withheld != name));
        (self.learner.build)(&self.settings.with(told))
    }

    /// That model, with this draw of a network's initial weights.
    pub fn drawn<'a>(
        &self,
        draw: u64,
        values: impl Iterator<Item = (&'a str, &'a Value)>,
    ) -> Model {
        let mut model = self.model(values);
        if let Model::Network(network) = &mut model {
            network.draw = draw;
        }
        model
    }

    /// The searched parameters that have no effect in any of these configurations.
    pub fn idle_parameters<'a>(&self, space: &'a Space, sample: &[Vec<Value>]) -> Vec<&'a str> {
        let ignored = |values: &Vec<Value>| {
            (self.learner.ignored)(&self.settings.with(space.names().zip(values)))
        };
        let everywhere: Vec<_> = sample.iter().map(ignored).collect();
        space
            .names()
            .filter(|name| everywhere.iter().all(|ignored| ignored.contains(name)))
            .collect()
    }
}

pub fn answer(evaluation: Evaluation) -> Answered {
    let outcome = match evaluation.errors {
        Ok(errors) => Outcome::scored(errors),
        Err(Failure::Device(message)) => return Err(Fault::device(&message)),
        Err(failure) => Outcome::failed(failure.to_string()),
    };
    Ok(Answer { outcome, seconds: evaluation.seconds })
}
