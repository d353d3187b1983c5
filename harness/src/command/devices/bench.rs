//! `harness devices --bench`: the same trials on each engine, as a suite would give them to it.

use std::sync::Arc;
use std::time::Instant;

use anyhow::bail;
use datasets::{Entry, Protocol, Validation};
use models::{
    Convolutions, Engine, Evaluation, Family, Metric, Model, Network, Problem, Request, Stage,
};
use rayon::prelude::*;

use crate::text::columns;

/// Each figure is from the first round of trials that takes this long. Every round has twice the
/// epochs of the last, so that all of them together take at most four times as long.
const SECONDS: f64 = 1.0;

struct Work {
    name: &'static str,
    data: &'static str,
    rows: usize,
    trials: usize,
    network: fn(&mut Network),
}

const WORK: [Work; 4] = [
    Work {
        name: "MLP 2 × 30, one trial",
        data: "diamonds",
        rows: 2000,
        trials: 1,
        network: |_| {},
    },
    Work {
        name: "MLP 2 × 30, 64 trials",
        data: "diamonds",
        rows: 2000,
        trials: 64,
        network: |_| {},
    },
    Work {
        name: "MLP 2 × 256, batch 500, 4 trials",
        data: "diamonds",
        rows: 1250,
        trials: 4,
        network: |network| (network.width, network.batch_size) = (256, 500),
    },
    Work {
        name: "CNN on 8 × 8 digits, 4 trials",
        data: "digits",
        rows: 250,
        trials: 4,
        network: |network| {
            (network.convolutions, network.layers) = (Some(Convolutions::default()), 1)
        },
    },
];

pub fn table(engines: &[(&str, Engine)]) -> anyhow::Result<String> {
    let header =
        ["training rows a second"].into_iter().chain(engines.iter().map(|(name, _)| *name));
    let mut rows = vec![header.map(String::from).collect()];
    for work in &WORK {
        eprintln!("timing: {}", work.name);
        let mut row = vec![work.name.to_owned()];
        for (_, engine) in engines {
            row.push(
                work.rate(engine)
                    .map_or_else(|error| error.to_string(), |rate| format!("{rate:.0}")),
            );
        }
        rows.push(row);
    }
    Ok(columns(&rows))
}

impl Work {
    fn rate(&self, engine: &Engine) -> anyhow::Result<f64> {
        const HELD_OUT: f64 = 0.2;
        let mut network = Network::default();
        (self.network)(&mut network);
        let family = if network.convolutions.is_some() { Family::Cnn } else { Family::Mlp };
        let entry = Entry::named(self.data).expect("a bundled data set");
        let validation =
            Validation::Holdout { share: HELD_OUT, repeats: 1, shuffle: true, stratify: true };
        let protocol = Protocol { rows: Some(self.rows), test: None, validation };
        let problem =
            Problem::new(family, Arc::new(entry.load(None)?), protocol, Metric::usual(entry.task))?;
        // Round 0 compiles the shaders. No two trials have the same learning rate, so none shares
        // another's training.
        for round in 0_usize..=20 {
            network.epochs = 1 << round.saturating_sub(1);
            let model = |trial: usize| {
                let mut network = network.clone();
                network.learning_rate = 1e-4 + 1e-7 * (round * self.trials + trial) as f64;
                Model::Network(network)
            };
            let models: Vec<Model> = (0..self.trials).map(model).collect();
            let start = Instant::now();
            for evaluation in evaluate(engine, family, &problem, &models) {
                evaluation.errors?;
            }
            let seconds = start.elapsed().as_secs_f64();
            if round > 0 && seconds >= SECONDS {
                return Ok(
                    (self.trials * network.epochs * self.rows) as f64 * (1.0 - HELD_OUT) / seconds
                );
            }
        }
        bail!("too fast to time")
    }
}

fn evaluate(
    engine: &Engine,
    family: Family,
    problem: &Problem,
    models: &[Model],
) -> Vec<Evaluation> {
    let (seed, stage) = (0, Stage::Validation);
    if !engine.uses_gpu(family) {
        return models
            .par_iter()
            .map(|model| engine.evaluate(problem, model, seed, stage))
            .collect();
    }
    let requests: Vec<_> =
        models.iter().map(|model| Request { problem, model, seed, stage }).collect();
    let mut evaluations = Vec::new();
    engine.evaluate_together(&requests, |_, evaluation| evaluations.push(evaluation));
    evaluations
}
