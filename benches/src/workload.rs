//! One network, its starting weights and its data.

use datasets::{Examples, Fold, Targets};
use models::Network;
use models::steps::{
    Arch, Architecture, BurnTrainer, Device, Dropout, FusedTrainer, Limits, Trainer, Uploaded,
};
use ndarray::Array2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The same work for every engine.
pub struct Workload {
    /// The hyperparameters.
    pub network: Network,
    /// The layers that follow from them.
    pub architecture: Architecture,
    /// The starting weights.
    pub weights: Vec<f32>,
    /// The data.
    pub fold: Fold,
}

impl Workload {
    /// `network` on `fold`, whose rows are square images if it has convolutions.
    pub fn new(network: Network, fold: Fold) -> Self {
        let inputs = fold.train.inputs.ncols();
        let classes = match fold.train.targets {
            Targets::Classes { classes, .. } => Some(classes),
            Targets::Numbers { .. } => None,
        };
        let architecture = Architecture::new(&network, inputs, Some(inputs.isqrt()), classes)
            .expect("a possible shape");
        let weights = architecture.initial_weights(&mut ChaCha8Rng::seed_from_u64(0));
        Self { network, architecture, weights, fold }
    }

    /// `network` on uniform noise, in which no two values of a pooling window tie.
    pub fn on_noise(network: Network, rows: usize, inputs: usize, classes: Option<usize>) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(1);
        let mut examples = |rows: usize| Examples {
            inputs: Array2::from_shape_simple_fn((rows, inputs), || {
                generator.random_range(-1.0..1.0)
            }),
            targets: match classes {
                Some(classes) => {
                    let labels =
                        (0..rows).map(|_| generator.random_range(0..classes as u32)).collect();
                    Targets::Classes { labels, classes }
                }
                None => {
                    let values = (0..rows).map(|_| generator.random_range(0.0..10.0)).collect();
                    Targets::Numbers { values, mean: 5.0, deviation: 3.0 }
                }
            },
        };
        Self::new(network, Fold::plain(examples(rows), examples(rows.min(50))))
    }

    /// The fused trainer, with the instruction set `arch`.
    pub fn fused(&self, arch: Arch) -> FusedTrainer<'_> {
        FusedTrainer::new(&self.network, &self.architecture, &self.weights, &self.fold, arch)
    }

    /// burn's trainer on `device`.
    pub fn on_burn(&self, device: &Device, limits: Limits) -> impl Trainer + use<'_> {
        BurnTrainer::new(
            &self.network,
            &self.architecture,
            &self.weights,
            Uploaded::new(&self.fold, device, limits),
        )
    }

    /// The same dropout factors at every call.
    pub fn dropout(&self) -> Dropout {
        Dropout::new(self.network.dropout, ChaCha8Rng::seed_from_u64(2))
    }
}
