//! One trial: a model trained and scored on each of a problem's splits.

mod batched;
mod gpu;
mod ledger;
mod member;
mod memory;
mod pace;
mod pool;
mod schedule;
mod shape;
mod single;
mod stack;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use datasets::{Fold, Part};

use self::gpu::Gpu;
use self::ledger::Ledger;
use self::memory::Allowance;
pub(crate) use self::memory::spare_bytes;
use crate::cache::Cache;
use crate::network::architecture::Architecture;
use crate::network::cpu::CpuNetworks;
use crate::network::trainer::Training;
use crate::network::upload::Limits;
use crate::randomness::{Purpose, generator};
use crate::svm::{Geometry, Measure, Room};
use crate::{Adapter, Forest, GpuError, Network, Problem, Svm};

/// Encoded folds are kept up to this size, and so are their copies on a GPU.
const CACHE_BYTES: usize = 384 << 20;

/// Their geometries get an eighth of the machine's memory, from that size up to this one. Ten folds
/// of 2,000 rows in five views take 1 GiB, and computing them again takes ten times the training.
const MOST_GEOMETRY_BYTES: usize = 2 << 30;

/// A kind of model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Family {
    Mlp,
    Cnn,
    Svm,
    Forest,
}

impl Family {
    /// Raised whenever the same settings, data and seed would give another error, which includes
    /// any change to resampling, encoding or a metric.
    pub fn version(self) -> u32 {
        match self {
            Self::Forest => 1,
            Self::Mlp | Self::Cnn | Self::Svm => 2,
        }
    }
}

/// A model with every hyperparameter set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Model {
    Network(Network),
    Svm(Svm),
    Forest(Forest),
}

/// Which rows a model is scored on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// Each replicate's validation rows.
    Validation,
    /// The test rows, after training on all the others; but see [`Problem::refitting`].
    Test,
}

/// Why a trial gave no error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Failure {
    #[error("diverged: its weights or predictions are not finite")]
    Diverged,
    #[error("impossible shape: {0}")]
    Shape(String),
    #[error("the SVM solver reached its iteration cap")]
    IterationCap,
    /// Unlike the others, this says nothing about the configuration.
    #[error("the device failed: {0}")]
    Device(String),
    #[error("{0}")]
    Other(String),
}

/// What a trial gave, and what it took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// One error for each replicate.
    pub errors: Result<Vec<f64>, Failure>,
    /// Time spent training and predicting. Encoding, uploads and shader compilation are left out,
    /// since only the first trial to need them pays for them. An SVM's shared distances are
    /// part of its training, so every trial is charged their time. For an MLP on a GPU it is an
    /// estimate of the time alone, whatever was stacked with it.
    pub seconds: f64,
}

/// The arguments of one [`Engine::evaluate`].
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Request<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub seed: u64,
    pub stage: Stage,
}

impl Request<'_> {
    fn folds(&self) -> Vec<FoldKey> {
        let key = |part| (self.problem.id, self.seed, part);
        let replicates = 0..self.problem.protocol.validation.replicates();
        match self.stage {
            Stage::Validation => replicates.map(Part::Replicate).map(key).collect(),
            Stage::Test if self.problem.refits => vec![key(Part::Test)],
            Stage::Test => replicates.map(Part::ReplicateOnTest).map(key).collect(),
        }
    }
}

/// The problem, the seed and the part that a fold belongs to.
pub(crate) type FoldKey = (u64, u64, Part);

/// Trains models. One engine can serve many threads, but a GPU's is best driven from one.
pub struct Engine {
    folds: Cache<FoldKey, Fold>,
    /// With the seconds that each took.
    geometries: Cache<(FoldKey, Measure), (Geometry, f64)>,
    /// SVMs that do not fit in memory together wait for each other.
    allowance: Allowance,
    cpu: CpuNetworks,
    gpu: Option<Mutex<Gpu>>,
}

impl Engine {
    /// Everything on the CPU.
    pub fn cpu() -> Self {
        Self {
            folds: Cache::new(CACHE_BYTES),
            geometries: Cache::new((spare_bytes() / 4).clamp(CACHE_BYTES, MOST_GEOMETRY_BYTES)),
            allowance: Allowance::new(spare_bytes()),
            cpu: CpuNetworks::new(),
            gpu: None,
        }
    }

    /// Networks on this adapter, and other models on the CPU.
    pub fn gpu(adapter: &Adapter) -> Result<Self, GpuError> {
        let limits = if adapter.is_software() { Limits::SOFTWARE } else { Limits::HARDWARE };
        Ok(Self { gpu: Some(Mutex::new(Gpu::new(adapter.open()?, limits))), ..Self::cpu() })
    }

    /// Whether this family trains on the GPU.
    pub fn uses_gpu(&self, family: Family) -> bool {
        self.gpu.is_some() && matches!(family, Family::Mlp | Family::Cnn)
    }

    /// What computes this family's results. Results under different names differ in rounding.
    pub fn name(&self, family: Family) -> &'static str {
        match family {
            _ if self.uses_gpu(family) => "burn-wgpu",
            Family::Mlp | Family::Cnn => CpuNetworks::name(family),
            Family::Svm | Family::Forest => "cpu",
        }
    }

    /// Trains and scores. Splits, initial weights, shuffles and dropout all follow from `seed`.
    pub fn evaluate(
        &self,
        problem: &Problem,
        model: &Model,
        seed: u64,
        stage: Stage,
    ) -> Evaluation {
        let mut evaluation = Evaluation { errors: Ok(Vec::new()), seconds: 0.0 };
        self.evaluate_together(&[Request { problem, model, seed, stage }], |_, only| {
            evaluation = only
        });
        evaluation
    }

    /// Evaluates every request, and calls `answer` once with the index of each, as soon as it is done.
    ///
    /// On a GPU, MLPs of like shape train as one model, and networks that differ only in epochs share
    /// a training. `answer` must not call this engine. Everything else then trains in turn, on the
    /// calling thread.
    pub fn evaluate_together(
        &self,
        requests: &[Request],
        mut answer: impl FnMut(usize, Evaluation),
    ) {
        let parts_on_gpu = |request: &Request| match (request.model, &self.gpu) {
            (Model::Network(_), Some(_)) => request.folds().len(),
            _ => 0,
        };
        let counts: Vec<_> = requests.iter().map(parts_on_gpu).collect();
        if let Some(gpu) = self.gpu.as_ref().filter(|_| counts.iter().any(|&count| count > 0)) {
            let mut ledger = Ledger::new(counts.iter().copied(), &mut answer);
            let members = member::gather(self, requests, &mut ledger);
            gpu.lock().unwrap_or_else(PoisonError::into_inner).train(self, members, &mut ledger);
        }
        for (index, request) in requests.iter().enumerate().filter(|&(index, _)| counts[index] == 0)
        {
            let mut seconds = 0.0;
            let score = |key| self.score(request.problem, request.model, key, &mut seconds);
            let errors = request.folds().into_iter().map(score).collect();
            answer(index, Evaluation { errors, seconds });
        }
    }

    /// One part's error, on the CPU.
    fn score(
        &self,
        problem: &Problem,
        model: &Model,
        key: FoldKey,
        seconds: &mut f64,
    ) -> Result<f64, Failure> {
        let (_, seed, part) = key;
        let error = |outputs, fold: &Fold| problem.metric.score(&outputs, &fold.score.targets);
        match model {
            Model::Svm(svm) => {
                svm.check(problem.extent).map_err(Failure::Other)?;
                let (room, bytes) =
                    svm.room(problem.extent, self.allowance.total()).map_err(Failure::Device)?;
                let _loan = self.allowance.borrow(bytes);
                let fold = self.fold(problem, key)?;
                let shared =
                    svm.shared_grouping().map(|measure| self.geometry(&fold, key, measure, room));
                *seconds += shared.as_ref().map_or(0.0, |shared| shared.1);
                let shared = shared.as_ref().map(|shared| &shared.0);
                Ok(error(timed(seconds, || svm.votes(&fold, shared, room))?, &fold))
            }
            Model::Forest(forest) => {
                let fold = self.fold(problem, key)?;
                let mut generator = generator(seed, part, Purpose::Trees);
                Ok(error(timed(seconds, || forest.predict(&fold, &mut generator)), &fold))
            }
            Model::Network(network) => {
                let fold = self.fold(problem, key)?;
                let (inputs, side) = (fold.train.inputs.ncols(), problem.dataset.image_side());
                let architecture =
                    Architecture::new(network, inputs, side, problem.dataset.classes())?;
                let training =
                    Training::new(network, &architecture, fold.train.inputs.nrows(), seed, part)?;
                Ok(error(self.cpu.train(&training, &fold, key, seconds)?, &fold))
            }
        }
    }

    fn fold(&self, problem: &Problem, key: FoldKey) -> Result<Arc<Fold>, Failure> {
        let (_, seed, part) = key;
        self.folds.get(key, || {
            let split = problem.protocol.split(&problem.dataset, seed, part);
            let fold =
                Fold::encode(&problem.dataset, &split.map_err(|e| Failure::Other(e.to_string()))?);
            let bytes = fold.bytes();
            Ok((fold, bytes))
        })
    }

    fn geometry(
        &self,
        fold: &Fold,
        key: FoldKey,
        measure: Measure,
        room: Room,
    ) -> Arc<(Geometry, f64)> {
        let Ok(shared) = self.geometries.get((key, measure), || {
            let mut seconds = 0.0;
            let geometry = timed(&mut seconds, || Geometry::of(fold, measure, room.products));
            let bytes = geometry.bytes();
            Ok::<_, Infallible>(((geometry, seconds), bytes))
        });
        shared
    }
}

pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}
