//! The flags that say how to read a table. Each has the name of the suite key that does the same.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use datasets::Layout;

use crate::error::BadInput;

const HEADING: &str = "Reading the table";

#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub struct TableArgs {
    /// The column to predict
    #[arg(long, value_name = "COLUMN")]
    pub target: Option<String>,
    /// Columns that hold categories, whatever they look like
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub categorical: Vec<String>,
    /// Columns that hold numbers, whatever they look like
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub numeric: Vec<String>,
    /// Columns to leave out
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    pub ignore: Vec<String>,
    #[command(flatten)]
    pub options: Options,
}

impl TableArgs {
    pub fn layout(&self) -> Result<Layout, BadInput> {
        let mut layout = Layout::default();
        (layout.target, layout.ignore) = (self.target.clone(), self.ignore.clone());
        (layout.categorical, layout.numeric) = (self.categorical.clone(), self.numeric.clone());
        for (key, value) in &self.options.0 {
            layout.set(key, value).map_err(|message| BadInput(format!("--{key}: {message}")))?;
        }
        Ok(layout)
    }
}

/// Those of [`Layout::OPTIONS`] that were given.
pub struct Options(pub Vec<(&'static str, String)>);

impl Args for Options {
    fn augment_args(command: Command) -> Command {
        let flag = |&(key, help): &(&'static str, &'static str)| {
            Arg::new(key)
                .long(key)
                .help(help)
                .value_name("VALUE")
                .allow_hyphen_values(true)
                .help_heading(HEADING)
        };
        command.args(Layout::OPTIONS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |&(key, _): &(&'static str, _)| Some((key, matches.get_one::<String>(key)?.clone()));
        Ok(Self(Layout::OPTIONS.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}
