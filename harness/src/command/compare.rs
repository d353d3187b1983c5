//! `harness compare`.

use anyhow::bail;

use crate::cli::CompareArgs;
use crate::compare::{Comparison, Gate};
use crate::error::BadInput;
use crate::finals::Finals;
use crate::text::print;

pub fn execute(args: &CompareArgs) -> anyhow::Result<()> {
    let (old, new) = (Finals::read(&args.baseline)?, Finals::read(&args.folder)?);
    if old.benchmarks.iter().all(|benchmark| benchmark.cells.is_empty()) {
        bail!(BadInput(format!(
            "{} holds no finished run to compare with",
            args.baseline.display()
        )));
    }
    let gate =
        Gate { alpha: args.alpha, threshold: args.threshold, max_slowdown: args.max_slowdown };
    let comparison = Comparison::new(&old, &new, gate);
    print(&comparison.markdown())?;
    match &comparison.failures()[..] {
        [] => Ok(()),
        failures => bail!("the comparison failed: {}", failures.join(", ")),
    }
}
