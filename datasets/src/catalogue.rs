//! The data sets known by name, and where their files are.

mod assemble;
mod bundled;
mod entries;
mod regenerate;

use std::path::{Path, PathBuf};

use self::bundled::BUNDLED;
pub use self::entries::CATALOGUE;
use self::regenerate::Definition;
use crate::raw::Raw;
use crate::read::File;
use crate::{DataError, Dataset, Mark, Origin, Task};

/// A data set known by name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// Its name in suite files.
    pub name: &'static str,
    /// What it predicts.
    pub task: Task,
    /// The column that it predicts.
    pub target: &'static str,
    /// Where the original is published.
    pub source: &'static str,
    /// The terms of its use, as far as they are known.
    pub licence: &'static str,
    /// Who made it.
    pub citation: &'static str,
    /// Its files, relative to the data folder. Several tables stand side by side.
    pub files: &'static [&'static str],
    /// Why it is not the published original, if it is not.
    pub mark: Option<Mark>,
    pub(crate) download: Download,
    format: Format,
    categorical: &'static [&'static str],
    ignore: &'static [&'static str],
    views: &'static [&'static str],
    halves: Option<Halves>,
}

/// How to get a set that is neither in the data folder nor in the binary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Download {
    OpenMl(u64),
    Mnist,
    /// By these steps, which make its files in a folder `DIR`.
    Manual(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Table,
    /// With a text `date`.
    Dated,
    /// With a `split` column.
    SplitColumn,
    /// The last file lists splits.
    SplitFile,
    /// With a column for each pixel.
    Pixels {
        side: usize,
        white: u8,
    },
    Mnist,
    Regenerated(Definition),
}

/// Merges ten classes into two.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Halves {
    EvenOdd,
    SmallLarge,
}

/// Where one of an entry's files is.
enum Location {
    Folder(PathBuf),
    Binary(&'static [u8]),
}

/// In the data folder, gzipped or not, or else in the binary.
fn locate(file: &str, data_dir: Option<&Path>) -> Option<Location> {
    let paths = data_dir
        .into_iter()
        .flat_map(|folder| [file, file.trim_end_matches(".gz")].map(|name| folder.join(name)));
    let bundled =
        BUNDLED.iter().filter(|(name, _)| *name == file).map(|(_, bytes)| Location::Binary(bytes));
    paths.filter(|path| path.exists()).map(Location::Folder).chain(bundled).next()
}

impl Entry {
    /// The entry of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.name == name)
    }

    /// Whether its files are compiled into the binary.
    pub fn is_bundled(&self) -> bool {
        self.local_origin(None) == Some(Origin::Binary)
    }

    /// Whether its rows are images.
    pub fn has_images(&self) -> bool {
        matches!(self.format, Format::Pixels { .. } | Format::Mnist)
    }

    /// Whether [`Self::load`] would find it.
    pub fn is_at_hand(&self, data_dir: Option<&Path>) -> bool {
        self.local_origin(data_dir).is_some()
    }

    /// Reads it from the data folder if it is there, and otherwise from the binary. Only a
    /// [`crate::Store`] goes on to the cache and the network.
    ///
    /// A damaged file in the folder is an error; it is never passed over for the bundled copy.
    pub fn load(&self, data_dir: Option<&Path>) -> Result<Dataset, DataError> {
        Ok(self.open(data_dir)?.load()?.dataset)
    }

    pub(crate) fn local_origin(&self, data_dir: Option<&Path>) -> Option<Origin> {
        if matches!(self.format, Format::Regenerated(_)) {
            return Some(Origin::Regenerated);
        }
        self.files.iter().try_fold(Origin::Binary, |origin, file| match locate(file, data_dir)? {
            Location::Folder(_) => Some(Origin::DataFolder),
            Location::Binary(_) => Some(origin),
        })
    }

    pub(crate) fn open(&self, data_dir: Option<&Path>) -> Result<Raw, DataError> {
        let absent = || DataError::Unavailable { name: self.name.into(), remedy: self.remedy() };
        let origin = self.local_origin(data_dir).ok_or_else(absent)?;
        let open = |file: &&str| match locate(file, data_dir).ok_or_else(absent)? {
            Location::Folder(path) => File::open(&path),
            Location::Binary(bytes) => File::new(format!("bundled {file}"), bytes.to_vec()),
        };
        self.read(self.files.iter().map(open).collect::<Result<_, _>>()?, origin)
    }

    /// How to supply it in a data folder.
    pub(crate) fn remedy(&self) -> String {
        let pass = format!("pass --data-dir DIR, where DIR holds {}", self.files.join(", "));
        match self.download {
            Download::Manual(steps) => format!("{steps}; then {pass}"),
            Download::OpenMl(_) | Download::Mnist => format!("{pass} (from {})", self.source),
        }
    }
}
