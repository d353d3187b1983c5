//! What a stacked trial would take alone.
//!
//! A share of the stack's time would depend on who else was in it. So a few steps of a stack of one
//! trial's parts are timed, once for each shape.

use super::stack::Stack;
use super::{Failure, timed};

/// Steps are timed in doubling numbers, until they take this long or there are this many.
const ENOUGH: (f64, usize) = (0.02, 8);

/// Seconds for each member of such a stack.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    step: f64,
    scoring: f64,
}

impl Pace {
    pub fn measure(mut stack: Stack, members: usize) -> Result<Self, Failure> {
        let all: Vec<_> = (0..members).collect();
        // The first of each compiles its shaders.
        stack.train(1)?;
        stack.score(&all)?;
        let (mut training, mut scoring, mut steps) = (0.0, 0.0, 0);
        while training < ENOUGH.0 && steps < ENOUGH.1 {
            let more = steps.max(2);
            timed(&mut training, || stack.train(more))?;
            steps += more;
        }
        timed(&mut scoring, || stack.score(&all))?;
        Ok(Self { step: training / (steps * members) as f64, scoring: scoring / members as f64 })
    }

    pub fn seconds(self, steps: usize) -> f64 {
        steps as f64 * self.step + self.scoring
    }
}
