//! What a stacked trial would take alone.
//!
//! A share of the stack's time would depend on who else was in it. So a few steps of a stack of one
//! trial's parts are timed, once for each shape.

use super::shape::SEGMENT;
use super::stack::Stack;
use super::{Failure, timed};

/// Ever longer series of steps are timed, at least two, until they have taken this many seconds.
const ENOUGH: f64 = 0.05;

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
        // Every trial of the shape is charged by this, so a disturbed timing must not count.
        let (mut best, mut spent) = (Self { step: f64::INFINITY, scoring: f64::INFINITY }, 0.0);
        for (series, steps) in [2, 4, 8, 16, SEGMENT].into_iter().enumerate() {
            let (mut training, mut scoring) = (0.0, 0.0);
            timed(&mut training, || stack.train(steps))?;
            timed(&mut scoring, || stack.score(&all))?;
            best.step = best.step.min(training / (steps * members) as f64);
            best.scoring = best.scoring.min(scoring / members as f64);
            spent += training + scoring;
            if series > 0 && spent >= ENOUGH {
                break;
            }
        }
        Ok(best)
    }

    pub fn seconds(self, steps: usize) -> f64 {
        steps as f64 * self.step + self.scoring
    }
}
