//! Appending to a journal.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Context;
use serde::Serialize;

use super::format::{FORMAT, Header, Line, Score};
use super::{Identity, Journal, Record};
use crate::provenance::Provenance;

/// A journal and its open file. Lines reach the file at [`Self::flush`].
pub struct Writer {
    pub journal: Journal,
    file: File,
    pending: Vec<u8>,
    flushed: Instant,
}

impl Writer {
    pub fn create(
        path: PathBuf,
        identity: Identity,
        provenance: Provenance,
    ) -> anyhow::Result<Self> {
        let file =
            File::create_new(&path).with_context(|| format!("cannot create {}", path.display()))?;
        let header =
            Header { format: FORMAT, identity: identity.clone(), provenance: provenance.clone() };
        let journal = Journal::empty(path, identity, provenance, 0);
        let mut writer = Self { journal, file, pending: Vec::new(), flushed: Instant::now() };
        push(&mut writer.pending, &header);
        Ok(writer)
    }

    /// Goes on after the last whole line.
    pub fn resume(journal: Journal) -> anyhow::Result<Self> {
        let file = File::options().append(true).open(&journal.path);
        let cut = File::options()
            .write(true)
            .open(&journal.path)
            .and_then(|file| file.set_len(journal.length));
        let file =
            cut.and(file).with_context(|| format!("cannot write to {}", journal.path.display()))?;
        Ok(Self { journal, file, pending: Vec::new(), flushed: Instant::now() })
    }

    pub fn trial(&mut self, number: usize, record: Record, strategy_seconds: f64) {
        let score = Score::new(&self.journal.identity.benchmark, &record);
        push(&mut self.pending, &Line::Trial { number, score, strategy_seconds });
        self.journal.trials.insert(number, record);
    }

    pub fn test(&mut self, budget: usize, record: Record) {
        push(
            &mut self.pending,
            &Line::Test { budget, score: Score::new(&self.journal.identity.benchmark, &record) },
        );
        self.journal.tests.insert(budget, record);
    }

    pub fn end(mut self, reason: &str, notes: Vec<String>) -> anyhow::Result<Journal> {
        push(
            &mut self.pending,
            &Line::<()>::End {
                reason: reason.into(),
                trials: self.journal.trials.len(),
                notes: notes.clone(),
            },
        );
        self.flush()?;
        (self.journal.finished, self.journal.notes) = (true, notes);
        Ok(self.journal)
    }

    /// For trials that take less time than a write does. A crash loses a millisecond of them.
    pub fn flush_if_due(&mut self) -> anyhow::Result<()> {
        if self.flushed.elapsed() < Duration::from_millis(1) { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> anyhow::Result<()> {
        self.flushed = Instant::now();
        let written = self.file.write_all(&self.pending);
        self.journal.length += self.pending.len() as u64;
        self.pending.clear();
        written.with_context(|| format!("cannot write to {}", self.journal.path.display()))
    }
}

fn push(pending: &mut Vec<u8>, line: &impl Serialize) {
    serde_json::to_writer(&mut *pending, line).expect("a line is plain data, written to memory");
    pending.push(b'\n');
}
