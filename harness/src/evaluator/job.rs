//! Trials as the queue holds them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use models::{Engine, Model, Request, Stage};
use strategies::Value;

use super::{Answered, Evaluator, Fault, Kind, crashed, training};
use crate::hashing::training_seed;

pub struct Job {
    pub evaluator: Arc<Evaluator>,
    pub repeat: usize,
    pub stage: Stage,
    /// Its level of fidelity, unless that is the full one.
    pub level: Option<u64>,
    /// See [`models::Network::draw`].
    pub draw: u64,
    pub configuration: Vec<Value>,
}

impl Job {
    fn with_values<T>(
        &self,
        then: impl for<'a> FnOnce(&mut dyn Iterator<Item = (&'a str, &'a Value)>) -> T,
    ) -> T {
        let level = self.level.map(|level| Value::Int(level as i64));
        let reduced = self.evaluator.fidelity.as_deref().zip(level.as_ref());
        then(&mut self.evaluator.names().zip(&self.configuration).chain(reduced))
    }

    pub fn evaluate(&self, engine: &Engine) -> Answered {
        let Self { evaluator, repeat, stage, draw, .. } = self;
        self.with_values(|values| evaluator.evaluate_draw(engine, *repeat, *draw, *stage, values))
    }

    /// Networks for the GPU, which stacks those that fit together. Each is answered once, by its
    /// index, as soon as it is done.
    pub fn evaluate_together(
        jobs: &[&Self],
        engine: &Engine,
        mut answer: impl FnMut(usize, Answered),
    ) {
        let trainings = jobs.iter().map(|job| match &job.evaluator.kind {
            Kind::Training(training) => (*job, training),
            _ => unreachable!("only networks go to the GPU"),
        });
        let models: Vec<Model> = (trainings.clone())
            .map(|(job, training)| job.with_values(|values| training.drawn(job.draw, values)))
            .collect();
        let requests = trainings.zip(&models).map(|((job, training), model)| {
            let seed = training_seed(job.evaluator.seed, job.repeat);
            Request { problem: &training.problem, model, seed, stage: job.stage }
        });
        let mut is_waiting = vec![true; jobs.len()];
        let ended = catch_unwind(AssertUnwindSafe(|| {
            engine.evaluate_together(&requests.collect::<Vec<_>>(), |index, evaluation| {
                is_waiting[index] = false;
                answer(index, training::answer(evaluation));
            })
        }));
        if let Err(panic) = ended {
            let fault = Fault::device(&crashed(&*panic));
            (0..jobs.len())
                .filter(|&index| is_waiting[index])
                .for_each(|index| answer(index, Err(fault.clone())));
        }
    }
}
