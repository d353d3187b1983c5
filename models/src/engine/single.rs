//! One member by itself: a CNN, or an MLP so large that its batches must be taken in pieces.

use std::time::Instant;

use ndarray::Array2;

use super::member::Member;
use super::schedule::Schedule;
use super::{Failure, timed};
use crate::network::burn_trainer::BurnTrainer;
use crate::network::trainer::{Trainer, Training};
use crate::network::upload::Uploaded;

pub(super) struct Single<'a> {
    member: &'a Member<'a>,
    trainer: BurnTrainer<'a>,
    schedule: Schedule,
    epochs: usize,
    /// Spent on training so far, without the scoring at earlier stops.
    seconds: f64,
}

impl<'a> Single<'a> {
    /// If it `warms_up`, its shaders are compiled before the clock starts.
    pub fn new(member: &'a Member<'a>, data: &Uploaded, warms_up: bool) -> Result<Self, Failure> {
        let (Member { network, architecture, fold, .. }, (_, seed, part)) =
            (member, member.fold.key);
        let training = Training::new(network, architecture, fold.rows, seed, part)?;
        let weights = training.initial_weights();
        let trainer = || BurnTrainer::new(network, architecture, &weights, data.clone());
        if warms_up {
            training.warm_up(&mut trainer())?;
        }
        Ok(Self {
            member,
            trainer: trainer(),
            schedule: Schedule::new(member),
            epochs: 0,
            seconds: 0.0,
        })
    }

    /// Trains on until `epochs`, and gives its outputs and the seconds that they take alone.
    pub fn advance(&mut self, epochs: usize) -> Result<(Option<Array2<f32>>, f64), Failure> {
        let start = Instant::now();
        let (rows, size) = (self.member.fold.rows, self.member.batch_rows());
        for _ in std::mem::replace(&mut self.epochs, epochs)..epochs {
            if let Some(order) = self.schedule.shuffle() {
                self.trainer.reorder(order);
            }
            for start in (0..rows).step_by(size) {
                self.trainer.step(start..rows.min(start + size), &mut self.schedule.dropout);
            }
        }
        // Reading the weights waits for the steps.
        let weights = self.trainer.weights()?;
        self.seconds += start.elapsed().as_secs_f64();
        let mut seconds = self.seconds;
        let outputs = timed(&mut seconds, || self.trainer.predict())?;
        let is_finite = weights.iter().chain(&outputs).all(|value| value.is_finite());
        Ok((is_finite.then_some(outputs), seconds))
    }
}
