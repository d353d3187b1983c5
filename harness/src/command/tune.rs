//! `harness tune`: it writes a suite file of one benchmark, and runs that.

mod suite_file;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use models::Stage;

use super::data::{parse, refusal};
use super::suite::carry_out;
use crate::cli::TuneArgs;
use crate::device;
use crate::evaluator::DataStore;
use crate::journal::Journal;
use crate::plan::Plan;
use crate::report::{self, remarks, replace};
use crate::roster::Roster;
use crate::suite::{Data, Scale, Suite};
use crate::text::{columns, file_stem, print, printable, rounded};

pub fn execute(args: &TuneArgs, roster: &Roster) -> anyhow::Result<()> {
    let mut store = DataStore::new(&args.data)?;
    let mut data = Data {
        written: args.source.clone(),
        source: parse(&args.source)?,
        layout: args.table.layout()?,
    };
    data.layout.task = data.layout.task.or(args.metric.map(models::Metric::task));
    let loaded = store.get(&data).map_err(refusal)?;
    let (name, text) = suite_file::write(args, &data, &loaded, roster)?;
    let out = args.run.out_or("tune", &file_stem(&name));
    let path = out.join("suite.toml");
    let mut suite = Suite::of_text(&path, &text, roster)?;
    // The file is saved only once it is known to run, so an error cannot point into it.
    suite.benchmarks[0].place = "tune".into();
    let (engine, device) = device::open(args.device)?;
    let plan = Plan::new(&suite, &mut store, &engine, true)?;
    let Some(planned) = plan.benchmarks.first() else {
        bail!(crate::error::BadInput(format!("no strategy applies: {}", plan.skipped[0].reason)));
    };
    save(&path, &text)?;

    let by_default = planned.evaluator.evaluate(&engine, 0, Stage::Test, std::iter::empty())?;
    let by_constant = planned.evaluator.constant_error(0);
    let outcome =
        carry_out(&suite.name, Scale::Paper, &plan, (engine, device), None, &out, args.run.jobs())?;
    let runs = outcome.results.benchmarks.iter().flat_map(|b| &b.series).flat_map(|s| &s.runs);
    let error = |run: &&Journal| {
        run.chosen(args.budget).map_or(f64::INFINITY, |r| r.answer.outcome.error())
    };
    // Choosing among the strategies by their test errors would flatter the one chosen.
    let winner = runs.min_by(|a, b| error(a).total_cmp(&error(b)));
    let Some((run, chosen)) = winner.and_then(|run| Some((run, run.chosen(args.budget)?))) else {
        print(&outcome.closing)?;
        bail!("no trial succeeded");
    };

    let shown = |error: f64| if error.is_finite() { rounded(error) } else { "failed".into() };
    let tested = run.tests.get(&args.budget).map_or(f64::INFINITY, |r| r.answer.outcome.error());
    let metric = &planned.info.metric;
    let rows = [
        [String::new(), format!("test {metric}"), format!("validation {metric}")],
        ["best configuration".into(), shown(tested), shown(chosen.answer.outcome.error())],
        ["default settings".into(), shown(by_default.outcome.error()), String::new()],
        ["constant predictor".into(), shown(by_constant.unwrap_or(f64::INFINITY)), String::new()],
    ];
    let values = planned.info.names().zip(&chosen.configuration);
    print(&format!(
        "Best {} for `{}`, found by {}:\n{}\n{}\n{}Report: {}\nSuite file: {} (edit it, and run it with `harness suite`)\n",
        args.model.name,
        printable(&loaded.target),
        run.identity.strategy.label,
        values.map(|(name, value)| format!("  {name} = {value}\n")).collect::<String>(),
        columns(&rows.map(Vec::from)),
        remarks::as_text(&remarks::all(&outcome.results, &plan.skipped)),
        report::path(&out).display(),
        path.display(),
    ))?;
    outcome.finished()
}

/// An earlier file with other content may hold the user's edits, so it is kept.
fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    std::fs::create_dir_all(path.parent().unwrap_or(path)).with_context(cannot)?;
    if std::fs::read(path).is_ok_and(|earlier| earlier != text.as_bytes()) {
        let mut names = (1_u64..).map(|number| path.with_extension(format!("{number}.toml")));
        let aside: PathBuf = names.find(|name| !name.exists()).unwrap_or_default();
        std::fs::rename(path, &aside).with_context(cannot)?;
        eprintln!("note: the earlier suite file is now {}", aside.display());
    }
    replace(path, text.as_bytes())
}
