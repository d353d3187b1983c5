//! One module for each subcommand.

mod devices;
mod eval;
mod list;
mod report;
mod suite;

use crate::cli::Command;
use crate::roster::Roster;

pub fn execute(command: Command, roster: &Roster) -> anyhow::Result<()> {
    match command {
        Command::Suite(args) => suite::execute(&args, roster),
        Command::List(args) => list::execute(&args, roster),
        Command::Eval(args) => eval::execute(&args, roster),
        Command::Report(args) => report::execute(&args),
        Command::Devices => devices::execute(),
    }
}
