//! Hyperparameter search strategies under a strict budget.
//!
//! A [`Strategy`] proposes points of the unit cube. A [`Space`] decodes them into configurations,
//! and a [`Search`] charges each one to the budget and passes it to the [`Objective`].
//! [`REGISTRY`] lists the strategies by name; [`FUNCTIONS`] lists test functions with known minima.
//!
//! ```
//! use strategies::{Domain, NelderMead, Search, Space, Value};
//!
//! let space = Space::new(vec![("x".into(), Domain::float(-5.0, 5.0)?)])?;
//! let mut parabola = |values: &[Value]| (values[0].as_f64().unwrap() - 2.0).powi(2);
//! let mut search = Search::new(&space, 60, 0, &mut parabola);
//! search.run(&NelderMead::default());
//! assert!(search.best().unwrap().error() < 1e-6);
//! # Ok::<(), strategies::SpaceError>(())
//! ```

mod cholesky;
mod design;
mod fidelity;
mod functions;
mod linear;
mod nesting;
mod objective;
mod optimise;
mod options;
#[cfg(test)]
mod reference;
mod registry;
mod search;
mod space;
mod strategy;
mod surrogate;
mod untried;

pub use fidelity::Fidelity;
pub use functions::{FUNCTIONS, TestFunction};
pub use nesting::Level;
pub use objective::{Interrupted, Objective, Outcome};
pub use registry::{Configured, Entry, OptionDoc, OptionError, REGISTRY};
pub use search::{Search, Stop, Trial};
pub use space::{Domain, Space, SpaceError, Value};
pub use strategy::{
    AdaptiveRandom, Auto, Bayes, BayesHybrid, BayesThesis, BayesThreshold, CmaEs, Ego, Finish,
    Grid, Hyperband, KeerthiLin, LatinHypercube, NelderMead, NestedVns, Random, ResponseSurface,
    Sobol, SparseGrid, Strategy, SuccessiveHalving, Tpe, Vns,
};
