//! One member's batches, step sizes and dropout, drawn as it would draw them alone.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::member::Member;
use crate::network::trainer::{Dropout, adam_step_size};
use crate::randomness::{Purpose, generator};
use crate::{Network, Optimizer};

pub(super) struct Schedule {
    network: Network,
    shuffles: ChaCha8Rng,
    pub dropout: Dropout,
    order: Vec<u32>,
    /// Where in the order the next batch starts.
    position: usize,
    steps: u64,
}

impl Schedule {
    pub fn new(Member { fold, network, .. }: &Member) -> Self {
        let (_, seed, part) = fold.key;
        Self {
            network: network.clone(),
            shuffles: generator(seed, part, Purpose::Shuffles),
            dropout: Dropout::new(network.dropout, generator(seed, part, Purpose::Dropout)),
            order: (0..fold.rows as u32).collect(),
            position: 0,
            steps: 0,
        }
    }

    /// A new epoch's order, unless the rows keep file order.
    pub fn shuffle(&mut self) -> Option<&[u32]> {
        self.network.shuffle.then(|| {
            self.order.shuffle(&mut self.shuffles);
            &self.order[..]
        })
    }

    /// The next step's rows, and its step size.
    pub fn advance(&mut self) -> (&[u32], f32) {
        let Network { batch_size, optimizer, learning_rate, .. } = self.network;
        let start = self.position;
        if start == 0 {
            self.shuffle();
        }
        let end = self.order.len().min(start.saturating_add(batch_size));
        (self.position, self.steps) = (end % self.order.len(), self.steps + 1);
        let step_size = match optimizer {
            Optimizer::Adam => adam_step_size(learning_rate, self.steps),
            Optimizer::Sgd => learning_rate as f32,
        };
        (&self.order[start..end], step_size)
    }

    /// Turns ones into the next hidden layer's dropout factors, in rows that are `stride` apart.
    pub fn drop_units(&mut self, ones: &mut [f32], stride: usize) {
        for row in ones.chunks_mut(stride) {
            self.dropout.apply(&mut row[..self.network.width]);
        }
    }
}
