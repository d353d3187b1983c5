//! The harness with one more strategy, which suites and `--strategies` can name as `climb`:
//!
//! ```sh
//! cargo run --release -p harness --example own_strategy -- suite functions --strategies climb,random
//! ```

use harness::Harness;
use harness::strategies::{Finish, Search, Stop, Strategy};
use serde::{Deserialize, Serialize};

/// Takes a random step from the best point so far.
#[derive(Serialize, Deserialize)]
pub struct Climb {
    /// The longest step along an axis of the unit cube.
    step: f64,
}

impl Strategy for Climb {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        loop {
            let mut point = search.random_point();
            if let Some(best) = search.best() {
                for (unit, from) in point.iter_mut().zip(&best.point) {
                    *unit = from + self.step * (2.0 * *unit - 1.0);
                }
            }
            search.evaluate(&point)?;
        }
    }

    fn depends_on_budget(&self) -> bool {
        false
    }
}

/// The built-in strategies, and this one.
pub fn harness() -> Harness {
    Harness::new().with_strategy("climb", 1, Climb { step: 0.15 })
}

#[cfg(not(test))]
fn main() -> std::process::ExitCode {
    harness().main()
}
