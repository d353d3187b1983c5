//! `harness landscape`.

use std::time::Instant;

use anyhow::bail;
use strategies::{Space, Value};

use super::eval::{admitted, assignments};
use crate::cli::LandscapeArgs;
use crate::error::{BadInput, find, unknown};
use crate::evaluator::DataStore;
use crate::journal::Folder;
use crate::landscape::{self, Landscape, Scan};
use crate::plan::Plan;
use crate::provenance::Provenance;
use crate::roster::Roster;
use crate::suite::Suite;
use crate::text::{counted, duration, print};
use crate::{device, running};

pub fn execute(args: &LandscapeArgs, roster: &Roster) -> anyhow::Result<()> {
    let start = Instant::now();
    let mut suite = Suite::load(&args.suite, args.trial.scale, args.trial.seed, roster)?;
    find("benchmark", &args.benchmark, &suite.benchmarks, |b| &b.name).map_err(BadInput)?;
    suite.benchmarks.retain(|benchmark| benchmark.name == args.benchmark);
    let benchmark = &mut suite.benchmarks[0];
    let scan = scan(args, &benchmark.space).map_err(BadInput)?;
    let trials = scan.configurations(benchmark.space.domains()).len();
    (benchmark.budgets, benchmark.repeats) = (vec![trials], 1);
    benchmark.contenders = vec![scan.contender()];

    let mut store = DataStore::new(&args.trial.data)?;
    let (engine, device) = device::open(args.trial.device)?;
    let plan = Plan::new(&suite, &mut store, &engine, false)?;
    if let Some(skipped) = plan.skipped.first() {
        bail!(BadInput(skipped.reason.clone()));
    }
    let out = landscape::folder(&args.run.out_or(&suite.name, args.trial.scale.name()));
    eprintln!(
        "{} at {} scale: {}",
        args.benchmark,
        args.trial.scale.name(),
        counted(trials, "trial")
    );
    let (folder, provenance) = (Folder::open(&out)?, Provenance::here(device));
    let workers = rayon::ThreadPoolBuilder::new().num_threads(args.run.jobs()).build()?;
    let executed =
        running::execute(&plan, None, &folder, engine, &provenance, &workers, || Ok(()))?;
    let Some(landscape) = executed.journals.first().and_then(Landscape::of) else {
        bail!("the scan did not finish: {}", executed.broken.join("; "));
    };
    let table = landscape.write(&out)?;

    let lowest = landscape.cells.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    let lowest = lowest.filter(|cell| cell.1.is_finite()).map(|(values, error)| {
        let named =
            landscape.info.names().zip(values).map(|(name, value)| format!(" {name}={value}"));
        format!("Lowest error: {error} at{}", named.collect::<String>())
    });
    print(&format!(
        "Trained {} in {}.\n{}\nTable: {}\nHeat map: {}\n",
        counted(executed.trained, "trial"),
        duration(start.elapsed().as_secs_f64()),
        lowest.unwrap_or("Every trial failed.".into()),
        table.display(),
        table.with_extension("svg").display(),
    ))
}

fn scan(args: &LandscapeArgs, space: &Space) -> Result<Scan, String> {
    let position = |name: &str| {
        let found = space.names().position(|searched| searched == name);
        found.ok_or_else(|| unknown("searched parameter", name, space.names()))
    };
    let mut through: Vec<Value> = space.domains().map(|domain| domain.decode(0.5)).collect();
    let mut held = Vec::new();
    for (name, text) in assignments(&args.values)? {
        let index = position(name)?;
        through[index] = admitted(space, name, text)
            .ok_or_else(|| format!("{name}={text} is outside the benchmark's space"))?;
        held.push(index);
    }
    let mut axes = args.axes.iter().map(|name| position(name)).collect::<Result<Vec<_>, _>>()?;
    if axes.is_empty() {
        axes = (0..space.dimensions()).filter(|axis| !held.contains(axis)).take(2).collect();
    }
    match axes[..] {
        [] => {
            Err("every parameter has a value, so there is nothing to scan; use `harness eval`"
                .into())
        }
        _ if axes.iter().any(|axis| held.contains(axis)) => {
            Err("an axis cannot also have a value".into())
        }
        [x, y] if x == y => Err("--axes names one parameter twice".into()),
        [_] | [_, _] => Ok(Scan { points: args.points, axes, through }),
        _ => Err("--axes takes one or two parameters".into()),
    }
}
