//! Reading a journal. A torn last line is dropped; any other damage is an error.

use std::path::Path;

use anyhow::Context;
use serde_json::Value as Json;
use strategies::Domain;

use super::Journal;
use super::format::{FORMAT, Header, Line};
use crate::error::BadInput;

/// How every journal starts.
const OPENING: &[u8] = b"{\"format\":";

impl Journal {
    /// The journal at `path`, or `None` if a crash came before its first line was whole.
    pub fn read(path: &Path) -> anyhow::Result<Option<Self>> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        Self::parse(path, &bytes)
    }

    pub(super) fn parse(path: &Path, bytes: &[u8]) -> anyhow::Result<Option<Self>> {
        let damaged = |line: usize, cause: String| {
            let remedy =
                "it is left as it is; mend it, or move it out of the folder to redo its run";
            BadInput(format!(
                "{}:{line}: this journal is damaged ({cause}); {remedy}",
                path.display()
            ))
        };
        let mut lines =
            bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
        let Some(first) = lines.next() else {
            let torn = bytes.starts_with(OPENING) || OPENING.starts_with(bytes);
            return if torn { Ok(None) } else { Err(damaged(1, "it has no header".into()).into()) };
        };
        let header: Json =
            serde_json::from_slice(first).map_err(|error| damaged(1, cause(&error)))?;
        if let Some(format) = header["format"].as_u64().filter(|&format| format > FORMAT) {
            let message = format!(
                "has format {format}, and this version reads up to {FORMAT}; use a newer harness"
            );
            return Err(BadInput(format!("{}:1: this journal {message}", path.display())).into());
        }
        let Header { identity, provenance, format } =
            serde_json::from_value(header).map_err(|e| damaged(1, cause(&e)))?;
        let domains = identity.benchmark.domains().filter(|_| format > 0);
        let domains =
            domains.ok_or_else(|| damaged(1, "its format or its space is not valid".into()))?;
        if !identity.benchmark.budgets.contains(&identity.budget)
            || identity.readings().contains(&0)
        {
            return Err(damaged(1, "its budget is not one of its benchmark's".into()).into());
        }
        let mut journal = Self::empty(path.into(), identity, provenance, first.len() as u64);
        for (line, number) in lines.zip(2..) {
            let parsed = serde_json::from_slice(line).map_err(|error| cause(&error));
            parsed
                .and_then(|parsed| journal.accept(parsed, &domains))
                .map_err(|cause| damaged(number, cause))?;
            journal.length += line.len() as u64;
        }
        Ok(Some(journal))
    }

    fn accept(&mut self, line: Line, domains: &[Domain]) -> Result<(), String> {
        if self.finished {
            return Err("a line follows the end of the run".into());
        }
        let most =
            self.identity.budget.saturating_mul(self.identity.benchmark.full_level() as usize);
        let (records, key, score, seconds) = match line {
            Line::Trial { number, score, strategy_seconds } => {
                (&mut self.trials, number, score, strategy_seconds)
            }
            Line::Test { budget, score } => (&mut self.tests, budget, score, 0.0),
            Line::End { trials, notes, .. } => {
                let untested = |&budget: &usize| {
                    self.chosen(budget).is_some() && !self.tests.contains_key(&budget)
                };
                let lacks_tests = self.identity.benchmark.has_test_rows
                    && self.identity.readings().iter().any(untested);
                if lacks_tests || !self.trials.keys().copied().eq(1..=trials) {
                    return Err("lines are missing before the end of the run".into());
                }
                if self.within(self.identity.budget).count() < trials {
                    return Err("the run costs more than its budget".into());
                }
                (self.finished, self.notes) = (true, notes);
                return Ok(());
            }
        };
        if !(1..=most).contains(&key) || records.contains_key(&key) {
            return Err(format!("number {key} is repeated or outside the budget"));
        }
        let record = score.into_record(&self.identity.benchmark, seconds)?;
        if domains
            .iter()
            .zip(&record.configuration)
            .any(|(domain, value)| domain.admit(value).is_none())
        {
            return Err("a value lies outside the space".into());
        }
        records.insert(key, record);
        Ok(())
    }
}

/// serde counts lines within the one it was given, which would only mislead.
fn cause(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().into()
}
