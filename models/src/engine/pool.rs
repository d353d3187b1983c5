//! The rows of all a stack's folds in one matrix, so that one kernel gathers every member's batch.

use std::collections::HashMap;
use std::sync::Arc;

use burn::tensor::{Device, Tensor};

use super::member::{Member, Outline};
use super::shape::Shape;
use super::{Failure, FoldKey};
use crate::network::upload::{Strips, Uploaded};

/// Gives a fold's copy on the device.
pub(super) type Uploads<'a> = &'a dyn Fn(&Outline) -> Result<Arc<Uploaded>, Failure>;

pub(super) struct Pool {
    /// Each fold's training rows and then its scored rows.
    pub inputs: Tensor<2>,
    /// What the output layer should give for the training rows.
    pub wanted: Tensor<2>,
    starts: HashMap<FoldKey, usize>,
}

impl Pool {
    /// Copies within the device.
    pub fn new(
        shape: Shape,
        members: &[Member],
        device: &Device,
        uploads: Uploads,
    ) -> Result<Self, Failure> {
        let (mut starts, mut folds, mut rows) = (HashMap::new(), Vec::new(), 0);
        for Member { fold, .. } in members {
            starts.entry(fold.key).or_insert_with(|| {
                folds.push((fold, rows));
                let end = rows + fold.rows + fold.scored_rows;
                std::mem::replace(&mut rows, end)
            });
        }
        let mut inputs = Tensor::zeros([rows, shape.inputs], device);
        let mut wanted = Tensor::zeros([rows, shape.outputs], device);
        for (fold, start) in folds {
            let uploaded = uploads(fold)?;
            inputs = paste(inputs, &uploaded.inputs, start);
            inputs = paste(inputs, &uploaded.scored, start + fold.rows);
            wanted = paste(wanted, &uploaded.wanted, start);
        }
        Ok(Self { inputs, wanted, starts })
    }

    pub fn start(&self, fold: &Outline) -> usize {
        self.starts[&fold.key]
    }
}

fn paste(pool: Tensor<2>, matrix: &Strips, start: usize) -> Tensor<2> {
    let matrix = matrix.rows(None, &(0..matrix.row_count()));
    let [rows, columns] = matrix.dims();
    pool.slice_assign([start..start + rows, 0..columns], matrix)
}
