//! Suites, in a form that cannot be invalid. Code that holds a [`Benchmark`] does not check again.

mod benchmark;
mod contenders;
mod data;
mod fidelity;
mod nesting;
mod node;
mod parameters;
mod program;
mod protocol;
mod published;
mod selection;
mod source;
mod sweep;

use std::path::Path;

use datasets::{Layout, Protocol};
use models::Metric;
use serde::{Deserialize, Serialize};
use strategies::{Space, TestFunction};

pub use self::selection::select;
use self::source::Source;
use crate::contender::Contender;
use crate::error::{BadInput, unknown};
use crate::evaluator::Script;
use crate::learner::{Learner, Settings};
use crate::published::Published;
use crate::roster::Roster;

pub const MAX_BUDGET: usize = 1_000_000;
pub const MAX_REPEATS: usize = 1000;
const NIGHTLY: &str = "nightly";

/// The suites in the binary: name, summary and text. `all` is all of them but the nightly one.
pub static BUILT_IN: &[(&str, &str, &str)] = &[
    ("functions", "test functions with known minima", include_str!("../suites/functions.toml")),
    ("mlp", "MLPs on diamonds and handwriting features", include_str!("../suites/mlp.toml")),
    ("cnn", "CNNs on digits and MNIST", include_str!("../suites/cnn.toml")),
    ("svm", "support vector classifiers", include_str!("../suites/svm.toml")),
    ("forest", "random forests", include_str!("../suites/forest.toml")),
    (
        "sparse-grid",
        "reproduces the sparse grid thesis",
        include_str!("../suites/sparse-grid.toml"),
    ),
    (
        "adaptive-random",
        "reproduces that thesis's adaptive random search",
        include_str!("../suites/adaptive-random.toml"),
    ),
    (
        "response-surface",
        "reproduces the response surface paper",
        include_str!("../suites/response-surface.toml"),
    ),
    ("vns", "reproduces the neighbourhood search paper", include_str!("../suites/vns.toml")),
    ("bayes", "reproduces the hybrid exploration paper", include_str!("../suites/bayes.toml")),
    ("ego", "reproduces EGO on its four test functions", include_str!("../suites/ego.toml")),
    (
        NIGHTLY,
        "small benchmarks with 20 repeats, for `compare`; not in `all`",
        include_str!("../suites/nightly.toml"),
    ),
];

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    Quick,
    Paper,
}

impl Scale {
    pub fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Paper => "paper",
        }
    }
}

pub struct Suite {
    pub name: String,
    pub benchmarks: Vec<Benchmark>,
}

pub struct Benchmark {
    pub name: String,
    /// Its name without the values of a sweep.
    pub declared_name: String,
    /// The file and line where it is declared.
    pub place: String,
    pub seed: u64,
    /// `Quick` only if that makes it smaller than declared.
    pub scale: Scale,
    pub reproduction: bool,
    /// None at quick scale, whose results are not the paper's.
    pub published: Option<Published>,
    pub subject: Subject,
    pub space: Space,
    /// The setting whose value is the space's level of fidelity.
    pub fidelity: Option<String>,
    /// Ascending and distinct.
    pub budgets: Vec<usize>,
    pub repeats: usize,
    pub contenders: Vec<Contender>,
}

/// What a benchmark minimises.
pub enum Subject {
    Function { function: &'static TestFunction, shift: bool },
    Training(Box<Training>),
    Script(Script),
}

pub struct Training {
    pub learner: &'static Learner,
    /// The defaults, replaced by the fixed values.
    pub settings: Settings,
    pub data: Data,
    /// The searched parameters that the model is not told of.
    pub withheld: Vec<String>,
    pub protocol: Protocol,
    /// Whether the test rows score a model trained on all others, rather than the replicates' own.
    pub refits: bool,
    /// Whether the data set's own splits replace the protocol's validation.
    pub takes_own_splits: bool,
    /// Without one, the usual one for the target.
    pub metric: Option<Metric>,
}

pub struct Data {
    /// As the suite file has it.
    pub written: String,
    pub source: datasets::Source,
    pub layout: Layout,
}

impl Suite {
    /// `all`, a built-in suite or a file, checked at both scales and given at one.
    pub fn load(
        name: &str,
        scale: Scale,
        seed: Option<u64>,
        roster: &Roster,
    ) -> Result<Self, BadInput> {
        let built_in =
            BUILT_IN.iter().filter(|suite| name == suite.0 || name == "all" && suite.0 != NIGHTLY);
        let mut sources: Vec<Source> =
            built_in.map(|(name, _, text)| Source::built_in(name, text)).collect();
        let path = Path::new(name);
        if sources.is_empty() {
            if !path.exists() && !name.contains(['.', '/', '\\']) {
                let names = ["all"].into_iter().chain(BUILT_IN.iter().map(|suite| suite.0));
                return Err(BadInput(unknown("suite", name, names)));
            }
            sources.push(Source::read(path)?);
        }
        let mut benchmarks = Vec::new();
        for source in &sources {
            benchmark::parse_file(source, scale, seed, roster, &mut benchmarks)?;
        }
        Ok(Self { name: path.file_stem().unwrap_or_default().to_string_lossy().into(), benchmarks })
    }

    /// A suite file that is about to be saved at `path`.
    pub fn of_text(path: &Path, text: &str, roster: &Roster) -> Result<Self, BadInput> {
        let mut benchmarks = Vec::new();
        benchmark::parse_file(
            &Source::new(path, text),
            Scale::Paper,
            None,
            roster,
            &mut benchmarks,
        )?;
        Ok(Self { name: benchmarks[0].name.clone(), benchmarks })
    }
}

impl Benchmark {
    /// An error that names it and its place.
    pub fn fault(&self, cause: &str) -> BadInput {
        BadInput(format!("{}: benchmark `{}`: {cause}", self.place, self.name))
    }

    pub fn model(&self) -> &'static str {
        match &self.subject {
            Subject::Function { .. } => "function",
            Subject::Training(training) => training.learner.name,
            Subject::Script(_) => "command",
        }
    }

    /// Its data set, test function or command.
    pub fn problem_name(&self) -> String {
        match &self.subject {
            Subject::Function { function, .. } => function.name.into(),
            Subject::Script(script) => script.program.to_string(),
            Subject::Training(training) => training.data.written.clone(),
        }
    }
}
