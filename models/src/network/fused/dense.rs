//! A dense layer.

use std::ops::Range;

use pulp::Arch;

use super::Units;
use super::matrix::{LINE, Matrix};
use super::product::{Finish, Product, Steps};
use super::sums::{add_rows, inner_products};
use super::update::Layout;
use super::vectors::{kernel, lanes, relu};
use crate::network::architecture::Dense;

/// Which way the weights' vectors run.
pub(super) enum Form {
    /// A row for each input. The weights are transposed once a step, if gradients go further back.
    AcrossOutputs { transposed: Matrix },
    /// A row for each output, for when those are too few to fill vectors.
    AcrossInputs,
}

pub(super) struct Layer {
    arch: Arch,
    form: Form,
    hidden: bool,
    weights: Range<usize>,
    /// From one row of weights to the next.
    stride: usize,
    biases: Range<usize>,
    pub units: Units,
}

impl Layer {
    /// A layer on `inputs`, which are the data itself if it is the `first`.
    pub fn new(
        arch: Arch,
        shape: Dense,
        inputs: &Matrix,
        first: bool,
        hidden: bool,
        layout: &mut Layout,
    ) -> Self {
        let units = Units::zeros(inputs.rows(), shape.outputs, lanes(arch));
        let (columns, outputs) = (inputs.columns(), shape.outputs);
        // Vector operations for one row, with 4 for adding up lanes. The form decides the order of
        // sums, so it must not depend on the instruction set.
        let narrow = outputs * (columns.div_ceil(LINE) + 4) < columns * outputs.div_ceil(LINE);
        let (form, rows, stride) = if narrow && !first {
            (Form::AcrossInputs, outputs, inputs.stride())
        } else {
            let transposed = Matrix::zeros(if first { 0 } else { outputs }, inputs.stride(), 1);
            (Form::AcrossOutputs { transposed }, columns, units.outputs.stride())
        };
        let weights = layout.reserve(rows * stride);
        let biases = layout.reserve(units.outputs.stride());
        Self { arch, form, hidden, weights, stride, biases, units }
    }

    /// Where each parameter lies, in the architecture's order, given the column of each input.
    pub fn places(&self, columns: impl Iterator<Item = usize>, visit: &mut impl FnMut(usize)) {
        let outputs = self.units.outputs.columns();
        let (input_step, output_step) = match self.form {
            Form::AcrossOutputs { .. } => (self.stride, 1),
            Form::AcrossInputs => (1, self.stride),
        };
        for start in columns.map(|column| self.weights.start + column * input_step) {
            (0..outputs).for_each(|output| visit(start + output * output_step));
        }
        self.biases.clone().take(outputs).for_each(visit);
    }

    pub fn forward(&mut self, parameters: &[f32], inputs: &Matrix, rows: usize) {
        let (weights, biases) =
            (&parameters[self.weights.clone()], &parameters[self.biases.clone()]);
        let outputs = &mut self.units.outputs;
        match self.form {
            Form::AcrossOutputs { .. } => Product {
                left: inputs.values(),
                rows: Steps(rows, inputs.stride()),
                terms: Steps(inputs.columns(), 1),
                right: weights,
                stride: self.stride,
                columns: self.stride,
                finish: if self.hidden { Finish::BiasRelu(biases) } else { Finish::Bias(biases) },
                out: outputs.values_mut(),
                out_rows: Steps(rows, self.stride),
            }
            .run(self.arch),
            Form::AcrossInputs => {
                inner_products(self.arch, inputs, rows, weights, biases, outputs);
                if self.hidden {
                    rectify(self.arch, outputs.top_mut(rows));
                }
            }
        }
    }

    /// Comes before the backward passes of each step.
    pub fn prepare(&mut self, parameters: &[f32]) {
        if let Form::AcrossOutputs { transposed } = &mut self.form {
            let (rows, stride) = (transposed.rows(), transposed.stride());
            let weights = &parameters[self.weights.clone()];
            super::transpose::transpose(
                (weights, self.stride),
                (weights.len() / self.stride, rows),
                (transposed.values_mut(), stride),
            );
        }
    }

    /// Adds these rows' part to the gradient.
    pub fn accumulate(&self, gradient: &mut [f32], inputs: &Matrix, rows: usize) {
        let deltas = &self.units.deltas;
        let (left, right) = match self.form {
            Form::AcrossOutputs { .. } => (inputs, deltas),
            Form::AcrossInputs => (deltas, inputs),
        };
        Product {
            left: left.values(),
            rows: Steps(left.columns(), 1),
            terms: Steps(rows, left.stride()),
            right: right.values(),
            stride: self.stride,
            columns: self.stride,
            finish: Finish::Add,
            out: &mut gradient[self.weights.clone()],
            out_rows: Steps(left.columns(), self.stride),
        }
        .run(self.arch);
        add_rows(self.arch, deltas.top(rows), &mut gradient[self.biases.clone()]);
    }

    /// Sets the deltas of the units `before`, whose survivors of dropout were multiplied by `scale`.
    pub fn pass_back(&self, parameters: &[f32], before: &mut Units, rows: usize, scale: f32) {
        let (deltas, stride) = (&self.units.deltas, before.deltas.stride());
        Product {
            left: deltas.values(),
            rows: Steps(rows, deltas.stride()),
            terms: Steps(deltas.columns(), 1),
            right: match &self.form {
                Form::AcrossOutputs { transposed } => transposed.values(),
                Form::AcrossInputs => &parameters[self.weights.clone()],
            },
            stride,
            columns: stride,
            finish: Finish::Gate { outputs: before.outputs.values(), scale },
            out: before.deltas.values_mut(),
            out_rows: Steps(rows, stride),
        }
        .run(self.arch);
    }
}

kernel! {
    fn rectify<S>(simd, values: &mut [f32]) {
        for value in S::as_mut_simd_f32s(values).0 {
            *value = relu(simd, *value);
        }
    }
}
