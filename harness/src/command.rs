//! One module for each subcommand.

mod data;
mod devices;
mod eval;
mod landscape;
mod list;
mod report;
mod suite;
mod tune;

use crate::cli::Command;
use crate::roster::Roster;

pub fn execute(command: Command, roster: &Roster) -> anyhow::Result<()> {
    match command {
        Command::Suite(args) => suite::execute(&args, roster),
        Command::List(args) => list::execute(&args, roster),
        Command::Eval(args) => eval::execute(&args, roster),
        Command::Report(args) => report::execute(&args),
        Command::Tune(args) => tune::execute(&args, roster),
        Command::Landscape(args) => landscape::execute(&args, roster),
        Command::Data(args) => data::execute(&args),
        Command::Devices { bench } => devices::execute(bench),
    }
}
