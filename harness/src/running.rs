//! Carrying out a plan.
//!
//! A strategy blocks while its trials train, so each run gets a plain thread outside rayon, and
//! there are many more of those than cores. They all feed one [`Queue`].

mod cache;
mod permits;
mod progress;
mod queue;
mod run;

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Context;
use models::Engine;

use self::cache::Cache;
use self::permits::Permits;
use self::progress::Progress;
use self::queue::Queue;
use self::run::RunError;
use crate::journal::{Folder, Journal, Writer};
use crate::plan::{Plan, Run};
use crate::program::end_with_the_harness;
use crate::provenance::Provenance;

/// Enough runs at once that the queue never empties, and few enough to stay within the usual
/// limit of 256 open files.
fn run_threads(jobs: usize) -> usize {
    (8 * jobs).clamp(64, 200).max(jobs)
}

pub struct Executed {
    /// The journals of the runs that ended.
    pub journals: Vec<Journal>,
    /// What went wrong in each of the others.
    pub broken: Vec<String>,
    /// Trials and test scores that no journal could answer.
    pub trained: usize,
}

/// Every lock here guards plain data that a panic cannot leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn execute(
    plan: &Plan,
    folder: &Folder,
    engine: Engine,
    provenance: &Provenance,
    jobs: usize,
) -> anyhow::Result<Executed> {
    end_with_the_harness("stopped; the same command resumes from here")?;
    let runs = plan.runs();
    let identities: Vec<_> = runs.iter().map(Run::identity).collect();
    let mut earlier = folder.prepare_for(&identities)?;
    if earlier.newly_superseded > 0 {
        eprintln!(
            "note: {} journals of earlier definitions moved to runs/superseded/",
            earlier.newly_superseded
        );
    }
    let cache = Cache::from_journals(earlier.planned.values().chain(&earlier.others));
    drop(earlier.others);

    let progress = Progress::new(plan);
    let (mut journals, mut waiting) = (Vec::new(), Vec::new());
    for (index, (run, identity)) in runs.into_iter().zip(identities).enumerate() {
        match earlier.planned.remove(&index) {
            Some(journal) if journal.finished => {
                progress.of(run).resumed(run.budget);
                journals.push(journal);
            }
            unfinished => waiting.push((run, identity, unfinished)),
        }
    }

    let queue = Queue::new(engine, cache, jobs)?;
    let threads = run_threads(jobs).min(waiting.len());
    let (waiting, ended) = (Mutex::new(waiting.into_iter()), Mutex::new(Vec::new()));
    let next = || lock(&waiting).next().filter(|_| !queue.is_stopping());
    // A strategy's program can take hundreds of megabytes while it waits for a trial.
    let programs = Permits::new(2 * jobs);
    let work = || {
        while let Some((run, identity, unfinished)) = next() {
            let _room = run.contender.program().map(|_| programs.for_strategy());
            if queue.is_stopping() {
                break;
            }
            let writer = match unfinished {
                Some(journal) => Writer::resume(journal),
                None => Writer::create(folder.path_of(&identity), identity, provenance.clone()),
            };
            let result = writer
                .map_err(RunError::Fatal)
                .and_then(|w| run::execute(run, w, &queue, progress.of(run)));
            if matches!(result, Err(RunError::Fatal(_))) {
                queue.stop();
            }
            lock(&ended).push(result);
        }
    };
    progress
        .shown_during(|| {
            std::thread::scope(|scope| {
                let start = |_| std::thread::Builder::new().spawn_scoped(scope, work).map(drop);
                (0..threads).try_for_each(start).inspect_err(|_| queue.stop())
            })
        })
        .context("cannot start a thread")?;

    let mut broken = Vec::new();
    for result in lock(&ended).drain(..) {
        match result {
            Ok(journal) => journals.push(journal),
            Err(RunError::Broken(cause)) => broken.push(cause),
            Err(RunError::Stopped) => {}
            Err(RunError::Fatal(error)) => {
                return Err(error.context("stopped; the same command resumes from here"));
            }
        }
    }
    broken.sort();
    Ok(Executed { journals, broken, trained: queue.close() })
}
