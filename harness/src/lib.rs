//! The `harness` command as a library, so that a program can add strategies of its own to it.
//!
//! [`Harness`] shows how. Inside, data flows one way: a `suite` file becomes a `plan` of runs;
//! `running` lets each strategy ask an `evaluator` for trials and writes a `journal`; the `report`
//! is made from the journals.

mod cli;
mod command;
mod compare;
mod contender;
mod device;
mod drawing;
mod error;
mod evaluator;
mod external;
mod finals;
mod hashing;
mod journal;
mod landscape;
mod learner;
mod manifest;
mod plan;
mod program;
mod provenance;
mod published;
mod report;
mod roster;
mod running;
mod shard;
mod statistics;
mod suite;
mod template;
mod text;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use strategies;

use crate::roster::{Member, Roster};

/// The whole command line, with the strategies that its suites can name.
///
/// ```
/// use harness::strategies::{Finish, Search, Stop, Strategy};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Centre;
///
/// impl Strategy for Centre {
///     fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
///         search.evaluate(&vec![0.5; search.space().dimensions()])?;
///         Ok(Finish::DesignComplete)
///     }
///
///     fn depends_on_budget(&self) -> bool {
///         false
///     }
/// }
///
/// let harness = harness::Harness::new().with_strategy("centre", 1, Centre);
/// let code = harness.run(["suite", "functions", "--strategies", "centre,random", "--dry-run"]);
/// assert_eq!(code, std::process::ExitCode::SUCCESS);
/// ```
#[derive(Default)]
pub struct Harness {
    roster: Roster,
}

impl Harness {
    /// With the built-in strategies.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a strategy, in place of any built-in one of that name. Its fields are its options in
    /// suite files, and their values in `defaults` are their defaults.
    ///
    /// Raise `version` whenever the same options and seed would give other trials, so that runs of
    /// the old code are not taken for runs of the new.
    pub fn with_strategy<S>(mut self, name: &'static str, version: u32, defaults: S) -> Self
    where
        S: strategies::Strategy + Serialize + DeserializeOwned + 'static,
    {
        self.roster.0.retain(|member| member.name != name);
        self.roster.0.push(Member::custom(name, version, defaults));
        self
    }

    /// Runs the command that this process was given.
    pub fn main(self) -> ExitCode {
        self.run(std::env::args_os().skip(1))
    }

    /// Runs one command, given without the program's name. It prints as the binary does, and
    /// commands that train take over Ctrl-C and SIGTERM, to end the programs that they started.
    pub fn run(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        let arguments = ["harness".into()].into_iter().chain(arguments.into_iter().map(Into::into));
        match cli::Cli::try_parse_from(arguments)
            .map(|cli| command::execute(cli.command, &self.roster))
        {
            Ok(Ok(())) => ExitCode::SUCCESS,
            Ok(Err(error)) => {
                eprintln!("error: {error:#}");
                ExitCode::from(if error.is::<error::BadInput>() { 2 } else { 1 })
            }
            Err(usage) => {
                // Help that cannot be printed has no other place to go.
                let _ = usage.print();
                ExitCode::from(if usage.use_stderr() { 2 } else { 0 })
            }
        }
    }
}
