//! Carrying out a plan.
//!
//! A strategy blocks while its trials train, so each run gets a plain thread outside rayon, and
//! there are many more of those than cores. They all feed one [`Queue`].

mod cache;
mod permits;
mod progress;
mod queue;
mod run;

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Context;
use models::Engine;
use rayon::ThreadPool;

use self::cache::Cache;
use self::permits::Permits;
use self::progress::Progress;
use self::queue::Queue;
use self::run::RunError;
use crate::journal::{Claim, Folder, Identity, Journal, Writer};
use crate::plan::{Plan, Run};
use crate::program::end_with_the_harness;
use crate::provenance::Provenance;
use crate::shard::Shard;

/// Enough runs at once that the queue never empties, and few enough to stay within the usual
/// limit of 256 open files.
fn run_threads(jobs: usize) -> usize {
    (8 * jobs).clamp(64, 200).max(jobs)
}

pub struct Executed {
    /// The journals of the runs that ended, here or before.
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

/// `announce` is called once the folder has accepted the plan, before anything trains.
pub fn execute(
    plan: &Plan,
    shard: Option<Shard>,
    folder: &Folder,
    engine: Engine,
    provenance: &Provenance,
    workers: &ThreadPool,
    announce: impl FnOnce() -> anyhow::Result<()>,
) -> anyhow::Result<Executed> {
    end_with_the_harness("stopped; the same command resumes from here")?;
    let identities: Vec<_> = plan.runs().iter().map(Run::identity).collect();
    let indices: HashMap<_, _> = identities.iter().map(Identity::key).zip(0..).collect();
    let mut earlier = workers.install(|| folder.prepare_for(&identities))?;
    announce()?;
    if earlier.newly_superseded > 0 {
        eprintln!(
            "note: {} journals of earlier definitions moved to runs/superseded/",
            earlier.newly_superseded
        );
    }
    let cache = Cache::from_journals(earlier.planned.values().chain(&earlier.others));
    drop(earlier.others);

    let runs = plan.runs_of(shard);
    let progress = Progress::new(&runs);
    let (mut journals, mut waiting) = (Vec::new(), VecDeque::new());
    for run in runs {
        let index = indices[&run.key()];
        match earlier.planned.remove(&index) {
            Some(journal) if journal.finished => {
                progress.of(run).resumed(run.budget);
                journals.push(journal);
            }
            unfinished => {
                let path =
                    unfinished.map_or_else(|| folder.path_of(&identities[index]), |j| j.path);
                waiting.push_back((run, &identities[index], path));
            }
        }
    }
    drop(earlier.planned);

    let (queue, jobs) = (Queue::new(engine, cache, workers)?, workers.current_num_threads());
    let threads = run_threads(jobs).min(waiting.len());
    let (waiting, ended) = (Mutex::new(waiting), Mutex::new(Vec::new()));
    let next = || lock(&waiting).pop_front();
    // A strategy's program can take hundreds of megabytes while it waits for a trial.
    let programs = Permits::new(2 * jobs);
    let work = || {
        while let Some((run, identity, path)) = next() {
            let room = run.contender.program().map(|_| programs.for_strategy());
            if queue.is_stopping() {
                break;
            }
            let result = match Writer::claim(&path, identity, provenance) {
                Ok(Claim::Taken(writer)) => run::execute(run, writer, &queue, progress.of(run)),
                Ok(Claim::Finished(journal)) => {
                    progress.of(run).resumed(run.budget);
                    Ok(journal)
                }
                // Its result is needed for the report, and its process may die.
                Ok(Claim::Busy) => {
                    drop(room);
                    lock(&waiting).push_back((run, identity, path));
                    std::thread::sleep(Duration::from_millis(100));
                    continue;
                }
                Err(error) => Err(RunError::Fatal(error)),
            };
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
