//! Many MLPs of one shape as one model. The first axis of every tensor is the member.
//!
//! Nothing is ever summed along that axis, and the gradient is written out rather than taken of a
//! common loss. So no number of one member reaches another, finite or not.

use burn::tensor::activation::{relu, softmax};
use burn::tensor::{Device, Int, Tensor, TensorData};

use super::member::Member;
use super::shape::Shape;
use crate::network::architecture::Dense;
use crate::network::trainer::{BETA_1, BETA_2, EPSILON};

pub(super) struct Batched {
    shape: Shape,
    /// A row for each member: for each layer in turn, the weights and then the biases.
    pub parameters: Tensor<2>,
    /// Adam's running means of the gradient and of its square.
    moments: Option<[Tensor<2>; 2]>,
}

/// One step's data.
pub(super) struct Batch {
    pub inputs: Tensor<3>,
    pub wanted: Tensor<3>,
    /// Each row's share in its member's loss.
    pub shares: Tensor<3>,
    pub step_sizes: Tensor<2>,
    /// Dropout's factors for each hidden layer, or none at all.
    pub factors: Vec<Tensor<3>>,
}

/// A member's initial weights, with zeros for the padding.
fn padded_weights(shape: Shape, member: &Member) -> Vec<f32> {
    let (_, seed, part) = member.fold.key;
    let own = member.architecture.initial_weights(&mut member.network.weight_generator(seed, part));
    let (mut own, mut all) = (own.into_iter(), Vec::new());
    for (layer, padded) in member.architecture.dense.iter().zip(shape.layers()) {
        let start = all.len();
        for row in (0..layer.inputs).chain([padded.inputs]) {
            all.resize(start + row * padded.outputs, 0.0);
            all.extend(own.by_ref().take(layer.outputs));
        }
        all.resize(start + (padded.inputs + 1) * padded.outputs, 0.0);
    }
    all
}

impl Batched {
    pub fn new(shape: Shape, members: &[Member], device: &Device) -> Self {
        let weights = members.iter().flat_map(|member| padded_weights(shape, member)).collect();
        let weights = TensorData::new(weights, [members.len(), shape.parameters()]);
        let parameters = Tensor::from_data(weights, device);
        let moments = shape.uses_adam.then(|| [parameters.zeros_like(), parameters.zeros_like()]);
        Self { shape, parameters, moments }
    }

    /// Only these members, to be scored or to train on.
    pub fn select(&self, members: &[usize], trains: bool) -> Self {
        let members = TensorData::new(members.iter().map(|&m| m as i32).collect(), [members.len()]);
        let members = Tensor::<1, Int>::from_data(members, &self.parameters.device());
        let select = |all: Tensor<2>| all.select(0, members.clone());
        let moments = self.moments.clone().filter(|_| trains).map(|moments| moments.map(select));
        Self { shape: self.shape, parameters: select(self.parameters.clone()), moments }
    }

    /// Each layer's weights and biases.
    fn layers(&self) -> Vec<[Tensor<3>; 2]> {
        let (members, mut position) = (self.parameters.dims()[0], 0);
        let mut take = |rows: usize, columns: usize| {
            position += rows * columns;
            let values =
                self.parameters.clone().narrow(1, position - rows * columns, rows * columns);
            values.reshape([members, rows, columns])
        };
        let layer = |Dense { inputs, outputs }| [take(inputs, outputs), take(1, outputs)];
        self.shape.layers().map(layer).collect()
    }

    pub fn predict(&self, inputs: Tensor<3>) -> Tensor<3> {
        self.layers().into_iter().enumerate().fold(inputs, |x, (index, [weights, biases])| {
            (if index > 0 { relu(x) } else { x }).matmul(weights) + biases
        })
    }

    pub fn step(&mut self, batch: Batch) {
        let step_sizes = batch.step_sizes.clone();
        let gradient = self.gradient(batch);
        let direction = match self.moments.take() {
            None => gradient,
            Some([mean, square]) => {
                let mean = mean * BETA_1 + gradient.clone() * (1.0 - BETA_1);
                let square = square * BETA_2 + gradient.square() * (1.0 - BETA_2);
                self.moments = Some([mean.clone(), square.clone()]);
                mean / (square.sqrt() + EPSILON)
            }
        };
        self.parameters.inplace(|parameters| parameters - direction * step_sizes);
    }

    fn gradient(&self, Batch { inputs: mut x, wanted, shares, factors, .. }: Batch) -> Tensor<2> {
        let layers = self.layers();
        let factor = |index: usize, x: Tensor<3>| match factors.get(index - 1) {
            Some(factors) => x * factors.clone(),
            None => x,
        };
        let mut inputs = Vec::new();
        for (index, [weights, biases]) in layers.iter().cloned().enumerate() {
            if index > 0 {
                x = factor(index, relu(x));
            }
            inputs.push(x.clone());
            x = x.matmul(weights) + biases;
        }
        let misses =
            if self.shape.classifies { softmax(x, 2) - wanted } else { (x - wanted) * 2.0 };
        let (mut deltas, mut parts) = (misses * shares, Vec::new());
        for (index, ([weights, _], input)) in layers.into_iter().zip(inputs).enumerate().rev() {
            parts.push(deltas.clone().sum_dim(1).flatten(1, 2));
            parts.push(input.clone().transpose().matmul(deltas.clone()).flatten(1, 2));
            if index > 0 {
                let passed = factor(index, deltas.matmul(weights.transpose()));
                deltas = passed.mask_fill(input.lower_equal_elem(0.0), 0.0);
            }
        }
        parts.reverse();
        Tensor::cat(parts, 1)
    }
}
