//! Networks on the CPU: which trainer serves them.

use burn::tensor::Device;
use datasets::Fold;
use ndarray::Array2;
use pulp::Arch;

use super::burn_trainer::BurnTrainer;
use super::checkpoints::Checkpoints;
use super::fused::{FusedTrainer, instruction_sets};
use super::trainer::Training;
use super::upload::{Limits, Uploaded};
use crate::engine::{FoldKey, timed};
use crate::{Failure, Family};

/// The room for checkpoints.
const CHECKPOINT_BYTES: usize = 192 << 20;

pub(crate) struct CpuNetworks {
    checkpoints: Checkpoints,
}

impl CpuNetworks {
    pub fn new() -> Self {
        Self { checkpoints: Checkpoints::new(CHECKPOINT_BYTES) }
    }

    pub fn name(_: Family) -> &'static str {
        if vector_set().is_some() { "fused" } else { "burn-flex" }
    }

    /// The outputs for the fold's scored rows. Adds the time it takes alone to `seconds`.
    pub fn train(
        &self,
        training: &Training,
        fold: &Fold,
        key: FoldKey,
        seconds: &mut f64,
    ) -> Result<Array2<f32>, Failure> {
        let Training { network, architecture, .. } = *training;
        let weights = training.initial_weights();
        match vector_set() {
            Some((_, arch)) if FusedTrainer::suits(architecture) => {
                let new = || FusedTrainer::new(network, architecture, &weights, fold, arch);
                let mut trainer = timed(seconds, new);
                self.checkpoints.run(training, &mut trainer, key, seconds)
            }
            _ => {
                let data = Uploaded::new(fold, &Device::flex(), Limits::NONE);
                timed(seconds, || {
                    training.run(&mut BurnTrainer::new(network, architecture, &weights, data))
                })
            }
        }
    }
}

/// The widest vectors that this processor has. Without any, the fused step would have to imitate
/// its multiply-adds in software, and burn is faster.
fn vector_set() -> Option<(&'static str, Arch)> {
    instruction_sets().into_iter().skip(1).next_back()
}

/// The vector instructions that networks train with on this CPU, if it has any that serve.
pub fn cpu_instructions() -> Option<&'static str> {
    vector_set().map(|(name, _)| name)
}
