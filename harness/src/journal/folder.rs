//! The `runs/` folder, which several processes may share.
//!
//! Its journals always belong together: one definition for each benchmark, and one for each label
//! on it. A journal that a new plan contradicts moves to `runs/superseded/`, where it still feeds
//! the cache. All locks are the system's, so they end with their process, however it ends.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use rayon::prelude::*;

use super::{Identity, Journal};
use crate::text::file_stem;

const RUNS: &str = "runs";
const SUPERSEDED: &str = "superseded";

pub struct Folder {
    runs: PathBuf,
    /// Shared by all who run here. Journals are moved only by one who has it alone.
    presence: File,
}

/// What a folder held when a plan came to it.
#[derive(Default)]
pub struct Earlier {
    /// The journal of each planned run that has one, by the run's index.
    pub planned: HashMap<usize, Journal>,
    pub others: Vec<Journal>,
    pub newly_superseded: usize,
}

fn journal_paths(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let paths =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        paths.with_context(|| format!("cannot list {}", folder.display()))?;
    // Hidden files are other programs', such as the `._` twins that macOS leaves on shared disks.
    let hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "jsonl") && !hidden(path)
    });
    paths.sort();
    Ok(paths)
}

/// Of several that are damaged, the first by name is the one reported.
fn read_all(folder: &Path) -> anyhow::Result<Vec<Journal>> {
    let read: Vec<_> = journal_paths(folder)?.par_iter().map(|path| Journal::read(path)).collect();
    read.into_iter().filter_map(Result::transpose).collect()
}

/// The current journals of an output folder.
pub fn read_runs(out: &Path) -> anyhow::Result<Vec<Journal>> {
    read_all(&out.join(RUNS))
}

/// Network file systems lock only files that are open in both directions.
pub(super) fn open_for_locking(path: &Path) -> anyhow::Result<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    file.with_context(|| format!("cannot write to {}", path.display()))
}

impl Folder {
    pub fn open(out: &Path) -> anyhow::Result<Self> {
        let runs = out.join(RUNS);
        fs::create_dir_all(&runs).with_context(|| format!("cannot write to {}", out.display()))?;
        Ok(Self { presence: open_for_locking(&runs.join(".lock"))?, runs })
    }

    /// Does `work` while no other process prepares the folder or reports on it.
    pub fn in_turn<T>(&self, work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
        let turn = open_for_locking(&self.runs.join(".turn"))?;
        // A file system without locks has been warned of when the folder was prepared.
        let _ = turn.lock();
        work()
    }

    pub fn path_of(&self, identity: &Identity) -> PathBuf {
        let (benchmark, label, budget, repeat) = identity.key();
        self.runs.join(format!(
            "{}+{}+b{budget}+r{repeat}.jsonl",
            file_stem(benchmark),
            file_stem(label)
        ))
    }

    /// Reads every journal, and only then moves aside those that the plan contradicts.
    pub fn prepare_for(&self, plan: &[Identity]) -> anyhow::Result<Earlier> {
        let benchmarks: HashMap<_, _> =
            plan.iter().map(|run| (run.key().0, &run.benchmark)).collect();
        let strategies: HashMap<_, _> =
            plan.iter().map(|run| ((run.key().0, run.key().1), &run.strategy)).collect();
        let indices: HashMap<_, _> = plan.iter().map(Identity::key).zip(0..).collect();
        let is_contradicted = |journal: &Journal| {
            let (Identity { benchmark, strategy, .. }, (name, label, ..)) =
                (&journal.identity, journal.identity.key());
            benchmarks.get(name).is_some_and(|&planned| planned != benchmark)
                || strategies.get(&(name, label)).is_some_and(|&planned| planned != strategy)
        };
        self.in_turn(|| {
            let others = read_all(&self.runs.join(SUPERSEDED))?;
            let (contradicted, current): (Vec<_>, Vec<_>) =
                read_all(&self.runs)?.into_iter().partition(is_contradicted);
            self.supersede(&contradicted)?;
            let mut earlier =
                Earlier { others, newly_superseded: contradicted.len(), ..Earlier::default() };
            earlier.others.extend(contradicted);
            for journal in current {
                let index = indices.get(&journal.identity.key());
                match index.filter(|index| !earlier.planned.contains_key(index)) {
                    Some(&index) => _ = earlier.planned.insert(index, journal),
                    None => earlier.others.push(journal),
                }
            }
            Ok(earlier)
        })
    }

    /// Moves these aside, if any, and then takes a place among those who run here.
    fn supersede(&self, journals: &[Journal]) -> anyhow::Result<()> {
        let runs = self.runs.display();
        let taken = if journals.is_empty() {
            self.presence.try_lock_shared()
        } else {
            self.presence.try_lock()
        };
        match taken {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => bail!(
                "another harness is running in {runs} with other definitions; wait for it, or give another --out"
            ),
            Err(TryLockError::Error(error)) => eprintln!(
                "warning: cannot lock {runs} ({error}); run only one harness in it, or different shards"
            ),
        }
        let folder = self.runs.join(SUPERSEDED);
        for Journal { path, .. } in journals {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let mut names = (1..).map(|number: u64| folder.join(format!("{stem}+{number}.jsonl")));
            fs::create_dir_all(&folder)
                .and_then(|()| {
                    fs::rename(path, names.find(|name| !name.exists()).unwrap_or_default())
                })
                .with_context(|| format!("cannot move {} aside", path.display()))?;
        }
        if !journals.is_empty() {
            // No one can take the lock in between, since it is still this process's turn.
            let _ = self.presence.unlock().and_then(|()| self.presence.lock_shared());
        }
        Ok(())
    }
}
