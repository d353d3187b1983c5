//! The data sets of a suite, each read once.

use std::rc::Rc;
use std::sync::Arc;

use datasets::{DataError, Dataset, Layout, Mark, Settings, Source, Store, Task};

use crate::cli::DataArgs;
use crate::error::BadInput;
use crate::suite::Data;
use crate::text::printable;

pub fn open_store(args: &DataArgs) -> Result<Store, BadInput> {
    if let Some(folder) = args.data_dir.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(BadInput(format!(
            "the data folder {} (--data-dir or HARNESS_DATA_DIR) does not exist",
            folder.display()
        )));
    }
    let mut settings = Settings::from_env();
    (settings.data_dir, settings.offline) = (args.data_dir.clone(), args.offline);
    Ok(Store::new(settings))
}

pub struct Held {
    pub dataset: Arc<Dataset>,
    pub checksum: String,
    pub target: String,
    pub task: Task,
    pub mark: Option<Mark>,
    /// What the reader inferred, dropped or set aside.
    pub notices: Vec<String>,
}

pub struct DataStore {
    store: Store,
    held: Vec<(Source, Layout, Rc<Held>)>,
}

impl DataStore {
    pub fn new(args: &DataArgs) -> Result<Self, BadInput> {
        Ok(Self { store: open_store(args)?, held: Vec::new() })
    }

    /// Says what was inferred, the first time.
    pub fn get(&mut self, data: &Data) -> Result<Rc<Held>, DataError> {
        let source = match &data.source {
            Source::File(path) => Source::File(path.canonicalize().unwrap_or(path.clone())),
            other => other.clone(),
        };
        // Asking for the task that was inferred before changes nothing.
        let answers = |(known, layout, held): &&(Source, Layout, Rc<Held>)| {
            let mut told = layout.clone();
            told.task = Some(held.task);
            *known == source && [layout, &told].contains(&&data.layout)
        };
        if let Some((.., held)) = self.held.iter().find(answers) {
            return Ok(held.clone());
        }
        let loaded = self.store.load(&data.source, &data.layout)?;
        for notice in &loaded.notices {
            eprintln!("note: {}: {}", printable(&data.written), printable(notice));
        }
        let held = Rc::new(Held {
            checksum: loaded.dataset.checksum(),
            dataset: Arc::new(loaded.dataset),
            target: loaded.target,
            task: loaded.task,
            mark: loaded.mark,
            notices: loaded.notices,
        });
        self.held.push((source, data.layout.clone(), held.clone()));
        Ok(held)
    }
}
