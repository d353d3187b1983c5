//! `harness suite`.

use std::collections::HashSet;
use std::path::Path;
use std::time::Instant;

use anyhow::bail;
use models::Engine;

use crate::cli::SuiteArgs;
use crate::contender::Contender;
use crate::evaluator::DataStore;
use crate::journal::{Folder, StrategyInfo, read_runs};
use crate::plan::{Plan, Run};
use crate::provenance::Provenance;
use crate::report::{self, Results, remarks};
use crate::roster::Roster;
use crate::shard::Shard;
use crate::suite::{Scale, Suite, select};
use crate::text::{columns, counted, duration, print};
use crate::{device, landscape, manifest, running};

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
    let overview = args.shard.iter().fold(overview, |overview, shard| {
        let runs = plan.runs_of(args.shard);
        let seconds = duration(runs.iter().map(Run::estimated_seconds).sum());
        format!(
            "{overview}shard {shard}: {}, roughly {seconds} on one core\n",
            counted(runs.len(), "run")
        )
    });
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

    let outcome = carry_out(&suite.name, scale, &plan, (engine, device), args.shard, &out, jobs)?;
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
    /// Of the runs that this process was to carry out.
    broken: usize,
    /// The report's closing words.
    pub closing: String,
}

impl Outcome {
    pub fn finished(&self) -> anyhow::Result<()> {
        match self.broken {
            0 => Ok(()),
            runs => bail!("{} did not finish", counted(runs, "run")),
        }
    }
}

/// Runs a plan or one shard of it, and reports on as much of the plan as the folder then holds.
pub fn carry_out(
    name: &str,
    scale: Scale,
    plan: &Plan,
    (engine, device): (Engine, String),
    shard: Option<Shard>,
    out: &Path,
    jobs: usize,
) -> anyhow::Result<Outcome> {
    let (folder, provenance) = (Folder::open(out)?, Provenance::here(device));
    // Reading journals and drawing figures are bound by --jobs too.
    let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs).build()?;
    let announce = || folder.in_turn(|| manifest::write(out, name, scale, plan, &provenance, jobs));
    let executed = running::execute(plan, shard, &folder, engine, &provenance, &threads, announce)?;
    let (broken, trained) = (executed.broken.len(), executed.trained);
    // In turn, so that of shards that end together, the one that has seen most writes last.
    folder.in_turn(|| {
        let planned: HashSet<_> = plan.runs().iter().map(Run::key).collect();
        let mut results = match shard {
            None => Results::new(executed.journals)?,
            Some(_) => {
                let mut journals = threads.install(|| read_runs(out))?;
                journals.retain(|journal| planned.contains(&journal.identity.key()));
                let mut results = Results::new(journals)?;
                results.expect(planned.into_iter());
                results
            }
        };
        results.unfinished.retain(|run| {
            !executed.broken.iter().any(|cause| cause.starts_with(&format!("{run}:")))
        });
        results.unfinished.splice(..0, executed.broken);
        let planned = plan.benchmarks.iter();
        results
            .set_beside(planned.filter_map(|p| Some((&p.info, p.benchmark.published.as_ref()?))));
        let closing = threads
            .install(|| report::write(&results, &plan.skipped, &landscape::read_all(out)?, out))?;
        Ok(Outcome { results, trained, broken, closing })
    })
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
            labels(planned.contenders.iter().copied()),
        ]);
    }
    columns(&rows)
}

/// A sweep stands once, with the number of its members.
fn labels<'a>(contenders: impl Iterator<Item = &'a Contender>) -> String {
    let infos: Vec<_> = contenders.map(|contender| &contender.info).collect();
    let sweep = |info: &'a StrategyInfo| info.swept.as_ref().map(|swept| swept.sweep.as_str());
    let label = |alike: &[&'a StrategyInfo]| match sweep(alike[0]) {
        Some(sweep) => format!("{sweep} ×{}", alike.len()),
        None => alike[0].label.clone(),
    };
    let groups = infos.chunk_by(|a, b| sweep(a).is_some() && sweep(a) == sweep(b));
    groups.map(label).collect::<Vec<_>>().join(",")
}
