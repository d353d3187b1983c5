//! `harness suite`.

use std::path::Path;
use std::time::Instant;

use anyhow::bail;
use models::Engine;

use crate::cli::SuiteArgs;
use crate::evaluator::DataStore;
use crate::journal::Folder;
use crate::plan::Plan;
use crate::provenance::Provenance;
use crate::report::{self, Results, remarks};
use crate::roster::Roster;
use crate::suite::{Scale, Suite, select};
use crate::text::{columns, counted, duration, print};
use crate::{device, manifest, running};

pub fn execute(args: &SuiteArgs, roster: &Roster) -> anyhow::Result<()> {
    let start = Instant::now();
    let scale = args.trial.scale;
    let mut suite = Suite::load(&args.suite, scale, args.trial.seed, roster)?;
    select(&mut suite, args, roster)?;
    let mut store = DataStore::new(&args.trial.data)?;
    let (engine, device) = device::open(args.trial.device)?;
    let plan = Plan::new(&suite, &mut store, &engine, args.strict)?;
    let (jobs, out) = (args.run.jobs(), args.run.out_or(&suite.name, scale.name()));

    let (runs, trials) = plan.size();
    let overview = format!(
        "{} at {} scale: {}, {}, up to {}; {}, networks on {device}\n",
        suite.name,
        scale.name(),
        counted(plan.benchmarks.len(), "benchmark"),
        counted(runs, "run"),
        counted(trials, "trial"),
        counted(jobs, "job"),
    );
    let skipped = remarks::as_text(&remarks::of_skipped(&plan.skipped));
    if args.dry_run {
        return print(&format!(
            "{overview}\n{}\n{skipped}Would write to {}\n",
            table(&plan),
            out.display()
        ));
    }
    eprint!("{overview}");
    if runs == 0 && report::path(&out).exists() {
        return print(&format!(
            "{skipped}Nothing can run, so {} is left as it is.\n",
            out.display()
        ));
    }

    let outcome = carry_out(&suite.name, scale, &plan, (engine, device), &out, jobs)?;
    let (trained, elapsed) =
        (counted(outcome.trained, "trial"), duration(start.elapsed().as_secs_f64()));
    print(&format!(
        "Trained {trained}, test scores included, in {elapsed}; journals and the cache had the rest.\n\n{}",
        outcome.closing
    ))?;
    outcome.finished()
}

pub struct Outcome {
    pub results: Results,
    trained: usize,
    /// The report's closing words.
    pub closing: String,
}

impl Outcome {
    pub fn finished(&self) -> anyhow::Result<()> {
        match self.results.unfinished.len() {
            0 => Ok(()),
            runs => bail!("{} did not finish", counted(runs, "run")),
        }
    }
}

/// Runs a plan, and writes its manifest and report.
pub fn carry_out(
    name: &str,
    scale: Scale,
    plan: &Plan,
    (engine, device): (Engine, String),
    out: &Path,
    jobs: usize,
) -> anyhow::Result<Outcome> {
    let (folder, provenance) = (Folder::lock(out)?, Provenance::here(device));
    let executed = running::execute(plan, &folder, engine, &provenance, jobs)?;
    manifest::write(out, name, scale, plan, &provenance, jobs)?;
    let mut results = Results::new(executed.journals)?;
    results.unfinished = executed.broken;
    let closing = report::write(&results, &plan.skipped, out)?;
    Ok(Outcome { results, trained: executed.trained, closing })
}

fn table(plan: &Plan) -> String {
    let header = [
        "benchmark",
        "model",
        "on",
        "budgets",
        "repeats",
        "runs",
        "trials",
        "rough time on one core",
        "strategies",
    ];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    for planned in &plan.benchmarks {
        let (benchmark, (runs, trials)) = (planned.benchmark, planned.size());
        rows.push(vec![
            benchmark.name.clone(),
            benchmark.model().into(),
            benchmark.problem_name(),
            benchmark.budgets.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
            benchmark.repeats.to_string(),
            runs.to_string(),
            trials.to_string(),
            duration(planned.estimated_seconds()),
            planned
                .contenders
                .iter()
                .map(|contender| contender.label())
                .collect::<Vec<_>>()
                .join(","),
        ]);
    }
    columns(&rows)
}
