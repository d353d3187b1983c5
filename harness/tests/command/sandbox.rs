//! A scratch folder to run the binary in.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub type Row = BTreeMap<String, String>;

pub const BRANIN: &str = r#"
[[benchmark]]
name = "branin"
model = "function"
function = "branin"
shift = true
budgets = [5, 12]
repeats = 3
strategies = ["grid", "random", "nelder-mead"]
"#;

pub const WINE_MLP: &str = r#"
[[benchmark]]
name = "wine"
model = "mlp"
dataset = "wine"
metric = "log_loss"
validation = { folds = 2 }
test = 0.2
budgets = [4, 8]
repeats = 2
strategies = ["grid", "random", "nelder-mead"]
fixed = { epochs = 3, batch_size = 16, dropout = 0.1 }
space = { learning_rate = { log = [1e-4, 0.1] }, width = { int = [2, 20] } }
"#;

pub const DIGITS_CNN: &str = r#"
[[benchmark]]
name = "digits"
model = "cnn"
dataset = "digits"
metric = "log_loss"
rows = 200
validation = { holdout = 0.3 }
test = 0.2
budgets = [3]
strategies = ["random", "sobol"]
fixed = { epochs = 2, batch_size = 32, blocks = 1, filters = 8, dropout = 0.1 }
space = { learning_rate = { log = [1e-3, 0.02] } }
"#;

pub const WINE_SVM: &str = r#"
[[benchmark]]
name = "svm"
model = "svm"
dataset = "wine"
validation = { bootstrap = 3 }
test = 0.2
budgets = [6]
strategies = ["latin-hypercube"]
space = { c = { log = [0.01, 100] }, kernel = { choice = ["rbf", "linear"] } }
"#;

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn refused(&self, code: i32, cause: &str) {
        assert!(
            self.code == Some(code) && self.stderr.contains(cause),
            "wanted {cause}, got {:?}: {}",
            self.code,
            self.stderr
        );
    }

    pub fn trained(&self) -> usize {
        self.stdout.strip_prefix("Trained ").unwrap().split(' ').next().unwrap().parse().unwrap()
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// With `suite` in s.toml.
    pub fn with(suite: &str) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("s.toml", suite);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_harness"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("HARNESS_OFFLINE", "1").env_remove("HARNESS_DATA_DIR");
        command.env("HARNESS_CACHE_DIR", self.path("cache"));
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// Runs s.toml on the CPU into `out`, which must succeed.
    #[track_caller]
    pub fn suite(&self, out: &str, flags: &str) -> Output {
        self.run(&format!("suite s.toml --device cpu --out {out} {flags}")).succeeded()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// trials.csv, seconds aside.
    pub fn trials(&self, out: &str) -> Vec<Row> {
        let mut rows = self.rows(&format!("{out}/trials.csv"));
        assert!(!rows.is_empty());
        rows.iter_mut().for_each(|row| _ = row.remove("seconds").unwrap());
        rows
    }

    /// The names of the journals in a folder.
    pub fn journals(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let names =
            entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display()));
        names.filter(|name| name.ends_with(".jsonl")).collect()
    }
}

/// The rows with these values, given as `column=value` with spaces between.
pub fn matching<'a>(rows: &'a [Row], values: &str) -> Vec<&'a Row> {
    let wanted: Vec<_> = values.split(' ').map(|pair| pair.split_once('=').unwrap()).collect();
    rows.iter().filter(|row| wanted.iter().all(|(column, value)| row[*column] == *value)).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Waits for something that another process is about to do.
#[track_caller]
pub fn eventually(holds: impl Fn() -> bool) {
    for _ in 0..6000 {
        if holds() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("it never happened");
}

/// A zombie has ended, though it lingers where nothing reaps orphans.
#[cfg(unix)]
pub fn is_running(pid: &str) -> bool {
    let pid = rustix::process::Pid::from_raw(pid.trim().parse().unwrap()).unwrap();
    let stat = fs::read_to_string(format!("/proc/{}/stat", pid.as_raw_nonzero()));
    rustix::process::test_kill_process(pid).is_ok() && !stat.is_ok_and(|stat| stat.contains(") Z "))
}
