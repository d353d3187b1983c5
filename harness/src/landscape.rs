//! The error over a plane of the space. A scan is a run like any other, so it resumes and trains
//! in parallel; its table and heat map are made from its journal.

mod heat_map;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use strategies::{Domain, Finish, Search, Stop, Strategy, Value};

use crate::contender::Contender;
use crate::journal::{BenchmarkInfo, Journal, read_runs};
use crate::report::write_csv;
use crate::text::{file_stem, spreadsheet};

const NAME: &str = "scan";

/// Where the landscapes of an output folder are, with a `runs/` of their own.
pub fn folder(out: &Path) -> PathBuf {
    out.join("landscapes")
}

/// The finished scans of an output folder.
pub fn read_all(out: &Path) -> anyhow::Result<Vec<Landscape>> {
    Ok(read_runs(&folder(out))?.iter().filter_map(Landscape::of).collect())
}

/// A parameter's value in a CSV file.
pub fn cell(value: &Value) -> String {
    match value {
        Value::Text(text) => spreadsheet(text),
        _ => value.to_string(),
    }
}

/// Evenly spaced points, bounds included, along one or two parameters.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scan {
    pub points: usize,
    /// Positions in the space: that of the horizontal axis, and any of the vertical.
    pub axes: Vec<usize>,
    /// The values of the other parameters.
    pub through: Vec<Value>,
}

impl Scan {
    fn unit(&self, index: usize) -> f64 {
        index as f64 / (self.points - 1) as f64
    }

    /// Column by column. Neighbours then differ in the vertical axis, so that where the horizontal
    /// one is the epochs, each training goes on from the column before.
    fn grid(&self, domains: &[Domain]) -> Vec<Vec<Value>> {
        let mut grid = vec![self.through.clone()];
        for &axis in &self.axes {
            let along = |base: Vec<Value>| {
                (0..self.points).map(move |index| {
                    let mut configuration = base.clone();
                    configuration[axis] = domains[axis].decode(self.unit(index));
                    configuration
                })
            };
            grid = grid.into_iter().flat_map(along).collect();
        }
        grid
    }

    /// The grid without its repeats, which an integer axis can have.
    pub fn configurations<'a>(&self, domains: impl Iterator<Item = &'a Domain>) -> Vec<Vec<Value>> {
        let (mut grid, mut seen) =
            (self.grid(&domains.cloned().collect::<Vec<_>>()), HashSet::new());
        grid.retain(|configuration| seen.insert(configuration.clone()));
        grid
    }

    pub fn contender(self) -> Contender {
        let options = json!(self).as_object().cloned().unwrap_or_default();
        Contender::new(NAME, 1, Arc::new(self), options)
    }
}

impl Strategy for Scan {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        search.evaluate_values(&self.configurations(search.space().domains()), None)?;
        Ok(Finish::DesignComplete)
    }

    fn depends_on_budget(&self) -> bool {
        true
    }
}

pub struct Landscape {
    pub info: BenchmarkInfo,
    pub scan: Scan,
    domains: Vec<Domain>,
    /// Each point of the grid with its error, which is +∞ if the trial failed.
    pub cells: Vec<(Vec<Value>, f64)>,
}

impl Landscape {
    pub const MOST_POINTS: usize = 500;

    /// Nothing unless the journal is that of a finished scan.
    pub fn of(journal: &Journal) -> Option<Self> {
        let info = journal.identity.benchmark.clone();
        let scan =
            Scan::deserialize(Json::Object(journal.identity.strategy.options.clone())).ok()?;
        let domains = info.domains()?;
        let fits = scan.through.len() == domains.len()
            && (2..=Self::MOST_POINTS).contains(&scan.points)
            && (1..=2).contains(&scan.axes.len())
            && scan.axes.iter().all(|&axis| axis < domains.len());
        let errors: HashMap<_, _> = (journal.trials.values())
            .map(|record| (&record.configuration, record.answer.outcome.error()))
            .collect();
        let cell = |values: Vec<Value>| errors.get(&values).map(|&error| (values, error));
        let cells =
            fits.then(|| scan.grid(&domains))?.into_iter().map(cell).collect::<Option<_>>()?;
        Some(Self { info, scan, domains, cells })
    }

    /// Whether it is the landscape of this very objective and space.
    pub fn lies_under(&self, info: &BenchmarkInfo) -> bool {
        (&self.info.fingerprint, &self.info.space) == (&info.fingerprint, &info.space)
    }

    /// The parameters that are not scanned, each with its value.
    pub fn held(&self) -> impl Iterator<Item = String> {
        let all = self.info.names().zip(&self.scan.through).enumerate();
        all.filter(|(axis, _)| !self.scan.axes.contains(axis))
            .map(|(_, (name, value))| format!("{name} = {value}"))
    }

    /// Writes the table and the heat map, and returns the table's path.
    pub fn write(&self, folder: &Path) -> anyhow::Result<PathBuf> {
        let stem = file_stem(&self.info.name);
        let path = folder.join(format!("{stem}.csv"));
        let names = self.info.space.iter().map(|parameter| spreadsheet(&parameter.name));
        let header: Vec<String> = names.chain(["status".into(), "error".into()]).collect();
        let row = |(values, error): &(Vec<Value>, f64)| {
            let error = Some(*error).filter(|error| error.is_finite());
            (values.iter().map(cell).collect::<Vec<_>>(), error.map_or("failed", |_| "ok"), error)
        };
        write_csv(&path, &header, self.cells.iter().map(row))?;
        self.figure().save(folder, &stem)?;
        Ok(path)
    }
}
