//! The networks' own CPU path: forward pass, backward pass and update, with no allocation.
//!
//! A batch goes forwards and backwards in chunks that stay in the cache. Every instruction set adds
//! the same terms in the same order with fused multiply-adds, and gives the same bits.
//!
//! Subnormal numbers are many times slower on some processors, and the moments of a dead unit decay
//! straight into them. Rust does not allow setting the processor's flush-to-zero mode, so values
//! too small to matter are zeroed where they arise.

mod convolution;
mod dense;
mod loss;
mod masks;
mod matrix;
mod patches;
mod pooling;
mod product;
mod sparse;
mod sums;
mod transpose;
mod update;
mod vectors;

use std::ops::Range;

use datasets::Fold;
use ndarray::Array2;
use pulp::Arch;

use self::convolution::Convolution;
use self::dense::Layer;
use self::masks::Masks;
use self::matrix::{LINE, Matrix};
use self::update::{Layout, Parameters};
pub use self::vectors::instruction_sets;
use super::Network;
use super::architecture::Architecture;
use super::checkpoints::Resumable;
use super::trainer::{Dropout, Trainer};
use crate::Failure;

/// A chunk's outputs are about this many values. With their deltas they fit a second-level cache.
const CHUNK_VALUES: usize = 1 << 15;

/// One layer's values for a chunk of rows.
struct Units {
    /// After the ReLU and dropout.
    outputs: Matrix,
    /// The loss's gradient with respect to them, before the ReLU.
    deltas: Matrix,
}

impl Units {
    fn zeros(rows: usize, columns: usize, lanes: usize) -> Self {
        let zeros = || Matrix::zeros(rows, columns, lanes);
        Self { outputs: zeros(), deltas: zeros() }
    }
}

/// A network in training, with all the memory it will ever need.
pub struct FusedTrainer<'a> {
    network: &'a Network,
    fold: &'a Fold,
    arch: Arch,
    order: Vec<u32>,
    inputs: Matrix,
    blocks: Vec<Convolution>,
    layers: Vec<Layer>,
    masks: Masks,
    parameters: Parameters,
}

impl<'a> FusedTrainer<'a> {
    /// Starts from `weights`, and computes with the instruction set `arch`.
    pub fn new(
        network: &'a Network,
        architecture: &Architecture,
        weights: &[f32],
        fold: &'a Fold,
        arch: Arch,
    ) -> Self {
        let (rows, columns) = fold.train.inputs.dim();
        let chunk = chunk_rows(network, architecture, rows);
        let (inputs, mut layout) = (Matrix::zeros(chunk, columns, 1), Layout::default());
        let block = |(index, shape)| Convolution::new(arch, shape, chunk, index == 0, &mut layout);
        let blocks: Vec<_> = architecture.blocks.iter().enumerate().map(block).collect();
        let mut layers: Vec<Layer> = Vec::new();
        for (index, &shape) in architecture.dense.iter().enumerate() {
            let before = layers.last().map(|l| &l.units).or(blocks.last().map(|b| &b.units));
            let (first, hidden) = (before.is_none(), index + 1 < architecture.dense.len());
            let inputs = before.map_or(&inputs, |units| &units.outputs);
            layers.push(Layer::new(arch, shape, inputs, first, hidden, &mut layout));
        }
        let pixels = architecture.blocks.last().map_or(0, |b| b.side.div_ceil(b.pool).pow(2));
        let mut parameters = Parameters::zeros(&layout, network.optimizer);
        let (values, mut weights) = (parameters.values.values_mut(), weights.iter());
        places(&blocks, &layers, columns, |place| values[place] = *weights.next().unwrap_or(&0.0));
        let (masks, order) = (Masks::new(arch, network.width, pixels), (0..rows as u32).collect());
        Self { network, fold, arch, order, inputs, blocks, layers, masks, parameters }
    }

    fn forward(&mut self, rows: usize, mut dropout: Option<&mut Dropout>) {
        let parameters = self.parameters.values.values();
        let (mut inputs, blocks, layers) = (&self.inputs, self.blocks.len(), self.layers.len());
        for (index, block) in self.blocks.iter_mut().enumerate() {
            block.forward(parameters, inputs, rows);
            if index + 1 == blocks
                && let Some((dropout, shape)) = dropout.take().zip(self.network.convolutions)
            {
                self.masks.drop_maps(dropout, &mut block.units.outputs, rows, shape.filters);
            }
            inputs = &block.units.outputs;
        }
        for (index, layer) in self.layers.iter_mut().enumerate() {
            layer.forward(parameters, inputs, rows);
            if let Some(dropout) = dropout.as_mut().filter(|_| index + 1 < layers) {
                self.masks.drop_units(dropout, &mut layer.units.outputs, rows);
            }
            inputs = &layer.units.outputs;
        }
    }

    fn backward(&mut self, rows: usize, dropout_scale: f32) {
        let Parameters { values, gradient, .. } = &mut self.parameters;
        let (values, gradient) = (values.values(), gradient.values_mut());
        let hidden_scale = if self.blocks.is_empty() { dropout_scale } else { 1.0 };
        let mut layers = self.layers.as_mut_slice();
        while let Some((layer, earlier)) = layers.split_last_mut() {
            let hidden = earlier.last_mut().map(|layer| (&mut layer.units, hidden_scale));
            let block = self.blocks.last_mut().map(|block| (&mut block.units, dropout_scale));
            match hidden.or(block) {
                Some((before, scale)) => {
                    layer.accumulate(gradient, &before.outputs, rows);
                    layer.pass_back(values, before, rows, scale);
                }
                None => layer.accumulate(gradient, &self.inputs, rows),
            }
            layers = earlier;
        }
        let mut blocks = self.blocks.as_mut_slice();
        while let Some((block, earlier)) = blocks.split_last_mut() {
            match earlier.last_mut() {
                Some(before) => block.backward(gradient, &mut before.units, rows),
                None => block.accumulate(gradient, &self.inputs, rows),
            }
            blocks = earlier;
        }
    }

    /// `rows` in consecutive chunks.
    fn chunks(&self, rows: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let (size, end) = (self.inputs.rows(), rows.end);
        rows.step_by(size).map(move |start| start..end.min(start + size))
    }
}

/// The rows in a chunk. They decide the order of sums, so no instruction set has a say.
fn chunk_rows(network: &Network, architecture: &Architecture, rows: usize) -> usize {
    let batch = network.batch_size.min(rows).max(1);
    let maps = architecture.blocks.iter().map(|b| (b.side.div_ceil(b.pool).pow(2), b.filters));
    let units = maps.chain(architecture.dense.iter().map(|layer| (1, layer.outputs)));
    let values: usize = units.map(|(pixels, width)| pixels * width.next_multiple_of(LINE)).sum();
    // Each chunk reads every weight, which a few rows would not repay.
    let most = match architecture.blocks.is_empty() {
        // An MLP's masks are drawn for a whole batch, one layer after another.
        true if network.dropout > 0.0 => batch,
        true => (CHUNK_VALUES / values).clamp(96, 128),
        false => (CHUNK_VALUES / values).clamp(4, 128),
    };
    batch.div_ceil(batch.div_ceil(most))
}

/// Visits the place of each parameter, in the architecture's order.
fn places(blocks: &[Convolution], layers: &[Layer], inputs: usize, mut visit: impl FnMut(usize)) {
    blocks.iter().for_each(|block| block.places(&mut visit));
    match blocks.last() {
        Some(block) => layers[0].places(block.flattened(), &mut visit),
        None => layers[0].places(0..inputs, &mut visit),
    }
    for pair in layers.windows(2) {
        pair[1].places(0..pair[0].units.outputs.columns(), &mut visit);
    }
}

/// Copies the chosen rows of `source` to the top of `inputs`.
fn gather(inputs: &mut Matrix, source: &Array2<f32>, chosen: impl Iterator<Item = usize>) {
    let source = source.as_slice().expect("encoded rows are in standard layout");
    let columns = inputs.columns();
    for (position, row) in chosen.enumerate() {
        inputs.row_mut(position).copy_from_slice(&source[row * columns..][..columns]);
    }
}

impl Trainer for FusedTrainer<'_> {
    fn reorder(&mut self, order: &[u32]) {
        self.order.copy_from_slice(order);
    }

    fn step(&mut self, batch: Range<usize>, dropout: &mut Dropout) {
        let (share, scale) = (1.0 / batch.len() as f32, dropout.scale());
        let (train, last) = (&self.fold.train, self.layers.len() - 1);
        let values = self.parameters.values.values();
        self.blocks.iter_mut().for_each(|block| block.prepare(values));
        self.layers.iter_mut().for_each(|layer| layer.prepare(values));
        for chunk in self.chunks(batch) {
            let rows = chunk.len();
            let chosen = self.order[chunk.clone()].iter().map(|&row| row as usize);
            gather(&mut self.inputs, &train.inputs, chosen);
            self.forward(rows, scale.and(Some(&mut *dropout)));
            loss::compare(&mut self.layers[last].units, &train.targets, &self.order[chunk], share);
            self.backward(rows, scale.unwrap_or(1.0));
        }
        let gradient = self.parameters.gradient.values_mut();
        self.blocks.iter_mut().for_each(|block| block.conclude(gradient));
        self.parameters.descend(self.arch, self.network);
    }

    fn predict(&mut self) -> Result<Array2<f32>, Failure> {
        let (inputs, last) = (&self.fold.score.inputs, self.layers.len() - 1);
        let shape = (inputs.nrows(), self.layers[last].units.outputs.columns());
        let mut all = Vec::with_capacity(shape.0 * shape.1);
        for chunk in self.chunks(0..shape.0) {
            gather(&mut self.inputs, inputs, chunk.clone());
            self.forward(chunk.len(), None);
            let outputs = &self.layers[last].units.outputs;
            all.extend((0..chunk.len()).flat_map(|row| outputs.row(row)));
        }
        Array2::from_shape_vec(shape, all).map_err(|error| Failure::Other(error.to_string()))
    }

    fn weights(&self) -> Result<Vec<f32>, Failure> {
        let (values, mut weights) = (self.parameters.values.values(), Vec::new());
        let inputs = self.fold.train.inputs.ncols();
        places(&self.blocks, &self.layers, inputs, |place| weights.push(values[place]));
        Ok(weights)
    }
}

impl Resumable for FusedTrainer<'_> {
    fn state(&self) -> [&[f32]; 2] {
        [self.parameters.values.values(), self.parameters.moments.values()]
    }

    fn resume(&mut self, state: &[f32], steps: u64) {
        let (values, moments) = state.split_at(self.parameters.values.values().len());
        self.parameters.values.values_mut().copy_from_slice(values);
        self.parameters.moments.values_mut().copy_from_slice(moments);
        self.parameters.steps = steps;
    }
}

#[cfg(test)]
mod tests {
    use datasets::{Entry, Split};
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn dead_units_and_tiny_learning_rates_leave_no_subnormal_number() {
        let wine = Entry::named("wine").unwrap().load(None).unwrap();
        let fold =
            Fold::encode(&wine, &Split { train: (0..178).step_by(9).collect(), score: vec![1] });
        for (learning_rate, layers) in [(0.5, 2), (1e-16, 2), (1e-36, 2), (1e-3, 100)] {
            let network = Network { learning_rate, layers, width: 6, ..Network::default() };
            let architecture = Architecture::new(&network, 13, None, Some(3)).unwrap();
            let mut generator = ChaCha8Rng::seed_from_u64(0);
            let weights = architecture.initial_weights(&mut generator);
            let mut trainer =
                FusedTrainer::new(&network, &architecture, &weights, &fold, Arch::new());
            let mut dropout = Dropout::new(0.0, generator);
            // A first moment takes about 800 steps to decay that far, and a second one 80,000.
            for _ in 0..200_000 / layers {
                trainer.step(0..20, &mut dropout);
                let Parameters { values, moments, .. } = &trainer.parameters;
                let units = trainer.layers.iter().map(|layer| &layer.units);
                let matrices = units.flat_map(|u| [&u.outputs, &u.deltas]).chain([values, moments]);
                assert!(
                    !matrices.flat_map(Matrix::values).any(|x| x.is_subnormal()),
                    "{network:?}"
                );
            }
        }
    }
}
