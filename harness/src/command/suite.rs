//! `harness suite`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::bail;

use crate::cli::SuiteArgs;
use crate::evaluator::DataStore;
use crate::journal::Folder;
use crate::plan::Plan;
use crate::provenance::{Provenance, cores};
use crate::report::{self, Results, remarks};
use crate::roster::Roster;
use crate::suite::{Suite, select};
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
    let jobs = args.jobs.unwrap_or_else(cores);
    let out = args.out.clone().unwrap_or_else(|| {
        PathBuf::from("results").join(format!("{}-{}", suite.name, scale.name()))
    });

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

    let (folder, provenance) = (Folder::lock(&out)?, Provenance::here(device));
    let executed = running::execute(&plan, &folder, engine, &provenance, jobs)?;
    manifest::write(&out, &suite.name, scale, &plan, &provenance, jobs)?;
    let mut results = Results::new(executed.journals)?;
    results.unfinished.clone_from(&executed.broken);
    let closing = report::write(&results, &plan.skipped, &out)?;
    let (trained, elapsed) =
        (counted(executed.trained, "trial"), duration(start.elapsed().as_secs_f64()));
    print(&format!(
        "Trained {trained}, test scores included, in {elapsed}; journals and the cache had the rest.\n\n{closing}"
    ))?;
    if !executed.broken.is_empty() {
        bail!("{} did not finish", counted(executed.broken.len(), "run"));
    }
    Ok(())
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
