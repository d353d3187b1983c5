//! Members that train side by side.
//!
//! They share steps, not epochs: each goes through its own rows in its own batches, is scored when
//! it reaches one of its stops, and leaves after the last.

use burn::tensor::{Device, Int, Tensor, TensorData};
use ndarray::Array2;

use super::Failure;
use super::batched::{Batch, Batched};
use super::member::Member;
use super::pool::{Pool, Uploads};
use super::schedule::Schedule;
use super::shape::{SEGMENT, Shape, padded};
use crate::network::burn_trainer::read_back;

/// Rows are scored in chunks whose widest layer has about this many values, to bound memory.
const VALUES_PER_CHUNK: usize = 1 << 21;

pub(super) struct Stack<'a> {
    shape: Shape,
    device: Device,
    members: &'a [Member<'a>],
    /// Those still in training, in the model's order.
    present: Vec<(usize, Schedule)>,
    pool: Pool,
    model: Batched,
    steps: usize,
    /// The first step whose stops have not been scored.
    unscored: usize,
}

/// What a member predicted at one of its stops.
pub(super) struct Arrival {
    pub member: usize,
    pub epochs: usize,
    pub outputs: Result<Array2<f32>, Failure>,
}

impl<'a> Stack<'a> {
    pub fn new(
        shape: Shape,
        members: &'a [Member<'a>],
        device: &Device,
        uploads: Uploads,
    ) -> Result<Self, Failure> {
        Ok(Self {
            shape,
            device: device.clone(),
            members,
            present: members.iter().map(Schedule::new).enumerate().collect(),
            pool: Pool::new(shape, members, device, uploads)?,
            model: Batched::new(shape, members, device),
            steps: 0,
            unscored: 0,
        })
    }

    /// Trains up to the next step at which any member stops. Empty once all have left.
    pub fn advance(&mut self) -> Result<Vec<Arrival>, Failure> {
        let (members, from) = (self.members, self.unscored);
        let next_stop = |member: usize| {
            let stops = members[member].stops.keys();
            stops
                .map(|&epochs| (members[member].steps_in(epochs), epochs))
                .find(|stop| stop.0 >= from)
        };
        let stops: Vec<_> = self.present.iter().map(|&(member, _)| next_stop(member)).collect();
        let Some(&(goal, _)) = stops.iter().flatten().min() else { return Ok(Vec::new()) };
        if stops.contains(&None) {
            let staying: Vec<_> = (0..stops.len()).filter(|&k| stops[k].is_some()).collect();
            self.model = self.model.select(&staying, true);
            self.present.retain(|&(member, _)| next_stop(member).is_some());
        }
        self.train(goal - self.steps)?;
        self.unscored = goal + 1;
        let stops = stops.into_iter().flatten().enumerate().filter(|(_, stop)| stop.0 == goal);
        let (positions, epochs): (Vec<_>, Vec<_>) = stops.map(|(k, stop)| (k, stop.1)).unzip();
        let arrivals = self.score(&positions)?.into_iter().zip(positions).zip(epochs);
        let arrival = |((outputs, position), epochs): ((_, usize), _)| Arrival {
            member: self.present[position].0,
            epochs,
            outputs,
        };
        Ok(arrivals.map(arrival).collect())
    }

    /// Takes this many steps, and waits for them.
    pub fn train(&mut self, steps: usize) -> Result<(), Failure> {
        for done in (0..steps).step_by(SEGMENT) {
            self.segment(SEGMENT.min(steps - done));
            // Waiting bounds the work that is queued, and the memory that it holds.
            self.device.sync().map_err(|error| Failure::Device(error.to_string()))?;
        }
        self.steps += steps;
        Ok(())
    }

    fn segment(&mut self, steps: usize) {
        let (members, Shape { batch, hidden_layers, drops, .. }) = (self.present.len(), self.shape);
        let (mut rows, mut shares, mut step_sizes) = (Vec::new(), Vec::new(), Vec::new());
        let mut lengths = Vec::new();
        for _ in 0..steps {
            for (member, schedule) in &mut self.present {
                let start = self.pool.start(&self.members[*member].fold) as i32;
                let ((own, step_size), end) = (schedule.advance(), rows.len() + batch);
                rows.extend(own.iter().map(|&row| start + row as i32));
                rows.resize(end, start + own[0] as i32);
                shares.resize(shares.len() + own.len(), 1.0 / own.len() as f32);
                shares.resize(end, 0.0);
                step_sizes.push(step_size);
                lengths.push(own.len());
            }
        }
        let size = members * batch;
        let rows = Tensor::<1, Int>::from_data(TensorData::new(rows, [steps * size]), &self.device);
        let (shares, step_sizes) = (self.upload(shares), self.upload(step_sizes));
        for (step, lengths) in lengths.chunks(members).enumerate() {
            let rows = rows.clone().narrow(0, step * size, size);
            let dropping_layers = if drops { hidden_layers } else { 0 };
            let batch = Batch {
                inputs: gather(&self.pool.inputs, rows.clone(), members),
                wanted: gather(&self.pool.wanted, rows, members),
                shares: shares.clone().narrow(0, step * size, size).reshape([members, batch, 1]),
                step_sizes: step_sizes
                    .clone()
                    .narrow(0, step * members, members)
                    .reshape([members, 1]),
                factors: (0..dropping_layers).map(|_| self.draw_factors(lengths)).collect(),
            };
            self.model.step(batch);
        }
    }

    /// Dropout's factors for one layer of batches with these numbers of rows.
    fn draw_factors(&mut self, lengths: &[usize]) -> Tensor<3> {
        let Shape { batch, width, .. } = self.shape;
        let mut factors = vec![1.0; lengths.len() * batch * width];
        let members = self.present.iter_mut().zip(lengths);
        for (((_, schedule), rows), own) in members.zip(factors.chunks_mut(batch * width)) {
            schedule.drop_units(&mut own[..rows * width], width);
        }
        self.upload(factors).reshape([lengths.len(), batch, width])
    }

    fn upload(&self, values: Vec<f32>) -> Tensor<1> {
        let shape = [values.len()];
        Tensor::from_data(TensorData::new(values, shape), &self.device)
    }

    /// The outputs of the members at these positions, from one reading of the device.
    pub fn score(&self, positions: &[usize]) -> Result<Vec<Result<Array2<f32>, Failure>>, Failure> {
        let folds: Vec<_> =
            positions.iter().map(|&k| &self.members[self.present[k].0].fold).collect();
        let (model, shape) = (self.model.select(positions, false), self.shape);
        let most = padded(folds.iter().map(|fold| fold.scored_rows).max().unwrap_or(0));
        let chunk = VALUES_PER_CHUNK / (folds.len() * shape.widest());
        let chunk = (chunk / shape.batch).max(1) * shape.batch;
        let mut parts = vec![model.parameters.clone()];
        for first in (0..most).step_by(chunk) {
            let rows = folds.iter().flat_map(|fold| {
                let start = self.pool.start(fold) + fold.rows;
                let rows = first..most.min(first + chunk);
                rows.map(move |row| (start + row.min(fold.scored_rows - 1)) as i32)
            });
            let rows: Vec<_> = rows.collect();
            let count = [rows.len()];
            let rows = Tensor::from_data(TensorData::new(rows, count), &self.device);
            parts.push(model.predict(gather(&self.pool.inputs, rows, folds.len())).flatten(1, 2));
        }
        let (values, parameters) = (read_back(Tensor::cat(parts, 1))?, shape.parameters());
        let members = values.chunks(parameters + most * shape.outputs).zip(folds);
        let results = members.map(|(values, fold)| {
            let values = &values[..parameters + fold.scored_rows * shape.outputs];
            let output = |(row, column)| values[parameters + row * shape.outputs + column];
            let outputs = || Array2::from_shape_fn((fold.scored_rows, shape.outputs), output);
            values.iter().all(|value| value.is_finite()).then(outputs).ok_or(Failure::Diverged)
        });
        Ok(results.collect())
    }
}

/// The pool's `rows`, which list as many for each of the members.
fn gather(pool: &Tensor<2>, rows: Tensor<1, Int>, members: usize) -> Tensor<3> {
    let shape = [members, rows.dims()[0] / members, pool.dims()[1]];
    pool.clone().select(0, rows).reshape(shape)
}
