//! Several trials in one call.

use crate::{Engine, Evaluation, Model, Problem, Stage};

/// The arguments of one [`Engine::evaluate`].
#[allow(missing_docs)]
pub struct Request<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub seed: u64,
    pub stage: Stage,
}

impl Engine {
    /// Answers each request by its index.
    pub fn evaluate_together(
        &self,
        requests: &[Request],
        mut answer: impl FnMut(usize, Evaluation),
    ) {
        for (index, r) in requests.iter().enumerate() {
            answer(index, self.evaluate(r.problem, r.model, r.seed, r.stage));
        }
    }
}
