//! MLPs, CNNs, SVMs and random forests: hyperparameters and data in, errors out.
//!
//! A [`Problem`] is a data set, a protocol and a [`Metric`]. An [`Engine`], on the CPU or on a GPU
//! [`Adapter`], trains a [`Model`] on each of the problem's splits and returns an [`Evaluation`].

mod adapter;
mod cache;
mod constant;
mod engine;
mod estimate;
mod forest;
mod metric;
mod network;
mod problem;
mod randomness;
mod svm;

pub use adapter::{Adapter, GpuError};
pub use engine::{Engine, Evaluation, Failure, Family, Model, Request, Stage};
pub use forest::Forest;
pub use metric::Metric;
pub use network::cpu::cpu_instructions;
pub use network::{Convolutions, Network, Optimizer};
pub use problem::{Problem, ProblemError};
pub use svm::{Kernel, Solver, Svm};

/// Single training steps, for the benchmarks and the agreement tests. Not a stable interface.
#[doc(hidden)]
pub mod steps {
    pub use burn::tensor::Device;
    pub use pulp::Arch;

    pub use crate::network::architecture::Architecture;
    pub use crate::network::burn_trainer::BurnTrainer;
    pub use crate::network::fused::{FusedTrainer, instruction_sets};
    pub use crate::network::trainer::{Dropout, Trainer};
    pub use crate::network::upload::{Limits, Uploaded};
}
