//! One module for each subcommand.

mod compare;
mod data;
mod devices;
mod eval;
mod landscape;
mod list;
mod report;
mod suite;
mod tune;

use clap::CommandFactory;

use crate::cli::{Cli, Command};
use crate::roster::Roster;

pub fn execute(command: Command, roster: &Roster) -> anyhow::Result<()> {
    match command {
        Command::Suite(args) => suite::execute(&args, roster),
        Command::List(args) => list::execute(&args, roster),
        Command::Eval(args) => eval::execute(&args, roster),
        Command::Report(args) => report::execute(&args),
        Command::Tune(args) => tune::execute(&args, roster),
        Command::Landscape(args) => landscape::execute(&args, roster),
        Command::Compare(args) => compare::execute(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "harness", &mut script);
            crate::text::print(&String::from_utf8_lossy(&script))
        }
        Command::Data(args) => data::execute(&args),
        Command::Devices { bench } => devices::execute(bench),
    }
}
