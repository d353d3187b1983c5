//! Every kernel as a weighted sum of linear and RBF terms.
//!
//! The kernels over views are those of Carrizosa, Martín-Barragán and Romero Morales, "A nested
//! heuristic for parameter tuning in support vector machines" (2014), with γ = 1/σ.

use datasets::Fold;

use super::Svm;

/// The similarity of two rows. D_t is their squared distance in view t, which has d_t inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// exp(−γ‖x − z‖²).
    Rbf,
    /// ⟨x, z⟩.
    Linear,
    /// exp(−Σ γ_i·(x_i − z_i)²), with a γ for each feature.
    AnisotropicRbf,
    /// Σ μ_t·⟨x, z⟩_t.
    LinearViews,
    /// Σ μ_jt·exp(−D_t/σ_jt), with σ = d_t/4, d_t and 4d_t for each view in turn.
    FixedRbfViews,
    /// Σ μ_t·exp(−γ_t·D_t).
    TunedRbfViews,
}

/// Which inputs are measured together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Grouping {
    Whole,
    Views,
}

/// What a geometry keeps of each two rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Measure {
    pub(super) grouping: Grouping,
    /// Their inner product, rather than their squared distance.
    pub(super) is_linear: bool,
}

impl Measure {
    pub(super) const DISTANCE: Self = Self { grouping: Grouping::Whole, is_linear: false };
}

/// weight·exp(−γ·D), or weight·⟨x, z⟩ without a γ, on one of a geometry's groups of inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub group: usize,
    pub weight: f64,
    pub gamma: Option<f64>,
}

impl Kernel {
    /// `None` if the distances themselves depend on the hyperparameters.
    pub(super) fn grouping(self) -> Option<Grouping> {
        match self {
            Self::Rbf | Self::Linear => Some(Grouping::Whole),
            Self::AnisotropicRbf => None,
            Self::LinearViews | Self::FixedRbfViews | Self::TunedRbfViews => Some(Grouping::Views),
        }
    }

    pub(super) fn measure(self) -> Option<Measure> {
        let is_linear = matches!(self, Self::Linear | Self::LinearViews);
        self.grouping().map(|grouping| Measure { grouping, is_linear })
    }

    /// How many γs and weights of their own it has.
    pub(crate) fn numbered(self, features: usize, views: usize) -> [usize; 2] {
        match self {
            Self::Rbf | Self::Linear => [0, 0],
            Self::AnisotropicRbf => [features, 0],
            Self::LinearViews => [0, views],
            Self::FixedRbfViews => [0, 3 * views],
            Self::TunedRbfViews => [views, views],
        }
    }
}

impl Svm {
    pub(super) fn shared_gamma(&self, inputs: usize) -> f64 {
        self.gamma.unwrap_or((inputs as f64).recip())
    }

    fn gamma_of(&self, index: usize, inputs: usize) -> f64 {
        self.gammas.get(&index).copied().unwrap_or(self.shared_gamma(inputs))
    }

    /// Stretching each input by √γ turns the anisotropic kernel into an RBF with γ = 1.
    pub(super) fn stretches(&self, fold: &Fold) -> Vec<f64> {
        let inputs = fold.feature_of_input.len();
        fold.feature_of_input.iter().map(|&feature| self.gamma_of(feature, inputs).sqrt()).collect()
    }

    pub(super) fn terms(&self, fold: &Fold) -> Vec<Term> {
        let whole = |gamma| vec![Term { group: 0, weight: 1.0, gamma }];
        let over_views = |gammas: &dyn Fn(usize, usize) -> Vec<Option<f64>>| {
            let views = fold.views.iter().enumerate();
            let terms = views.flat_map(|(view, inputs)| {
                gammas(view, inputs.len()).into_iter().map(move |gamma| (view, gamma))
            });
            let weight = |index| self.weights.get(&index).copied().unwrap_or(self.weight);
            terms
                .enumerate()
                .map(|(index, (group, gamma))| Term { group, weight: weight(index), gamma })
                .collect()
        };
        match self.kernel {
            Kernel::Rbf => whole(Some(self.shared_gamma(fold.feature_of_input.len()))),
            Kernel::Linear => whole(None),
            Kernel::AnisotropicRbf => whole(Some(1.0)),
            Kernel::LinearViews => over_views(&|_, _| vec![None]),
            Kernel::FixedRbfViews => over_views(&|_, inputs| {
                [4.0, 1.0, 0.25].map(|factor| Some(factor / inputs as f64)).into()
            }),
            Kernel::TunedRbfViews => {
                over_views(&|view, inputs| vec![Some(self.gamma_of(view, inputs))])
            }
        }
    }
}
