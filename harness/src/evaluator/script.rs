//! `model = "command"`: the user's own program, run once for each trial.

use std::time::Instant;

use serde_json::{Map, Value as Json, json};
use strategies::{Outcome, Space};

use super::Answer;
use crate::learner::Settings;
use crate::program::{Child, Program, Tail};
use crate::template::Template;
use crate::text::excerpt;

/// Raised whenever a program would be given other input for the same trial.
const VERSION: u32 = 1;

#[derive(Clone)]
pub struct Script {
    pub program: Program,
    pub arguments: Vec<Template>,
    pub fixed: Settings,
}

impl Script {
    pub fn definition(&self, space: &Space) -> Json {
        let Program { words, timeout, checksums, version, .. } = &self.program;
        json!({
            "model": "command",
            "version": VERSION,
            "command": words,
            "files": checksums,
            "program_version": version,
            "timeout": timeout.map(|timeout| timeout.as_secs_f64()),
            "fixed": as_json(&self.fixed),
            "searched": space.names().collect::<std::collections::BTreeSet<_>>(),
        })
    }

    /// One trial, or why the program cannot start.
    pub fn run(&self, settings: &Settings, seed: u32, repeat: usize) -> Result<Answer, String> {
        let params = as_json(settings);
        let value = |name: &str| settings.get(name).map_or(seed.to_string(), ToString::to_string);
        let arguments: Vec<String> = self.arguments.iter().map(|word| word.fill(value)).collect();
        let start = Instant::now();
        let (mut child, stdout) = Child::start(&self.program, &arguments)?;
        let stdout = Tail::of(stdout).map_err(|error| format!("cannot start a thread: {error}"))?;
        child.send(&json!({ "params": params, "seed": seed, "repeat": repeat }));
        let status = child.finish(self.program.timeout);
        let seconds = start.elapsed().as_secs_f64();
        let errors = match status {
            Some(status) if status.success() => read_errors(stdout.last_line()),
            Some(status) => Err(format!("the program ended with {status}")),
            None => Err(format!(
                "the program timed out after {} s",
                self.program.timeout.unwrap_or_default().as_secs_f64()
            )),
        };
        let outcome = match errors.map(Outcome::scored) {
            Ok(outcome) => match outcome.failure() {
                Some(cause) => Outcome::failed(child.blame(cause)),
                None => outcome,
            },
            Err(cause) => Outcome::failed(child.blame(&cause)),
        };
        Ok(Answer { outcome, seconds })
    }
}

fn as_json(settings: &Settings) -> Map<String, Json> {
    settings.iter().map(|(name, value)| (name.into(), json!(value))).collect()
}

/// One number, or a JSON list with one for each replicate.
fn read_errors(line: Option<String>) -> Result<Vec<f64>, String> {
    let line = line.ok_or("the program printed nothing; its last line must be the error")?;
    let text = line.trim_start_matches('\u{feff}').trim();
    let list = || serde_json::from_str(text).ok().filter(|list: &Vec<f64>| !list.is_empty());
    (text.parse().ok().map(|error| vec![error]).or_else(list))
        .ok_or_else(|| format!("the program's last line is no number: {}", excerpt(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_number_or_a_list_of_them_is_an_error() {
        let read = |line: &str| read_errors(Some(line.into())).ok();
        assert_eq!(read("\u{feff} -2.5e-3 "), Some(vec![-0.0025]));
        assert_eq!(read("[1, 0.5]"), Some(vec![1.0, 0.5]));
        for line in ["3 0.5", "0,5", "loss: 0.5", "[]", "50%", "tensor(0.5)"] {
            assert_eq!(read(line), None, "{line}");
        }
    }
}
