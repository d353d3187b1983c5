//! Data sets, and the rows that each training may see.
//!
//! A [`Store`] turns a [`Source`] (a name in the [`CATALOGUE`], an OpenML id or a file) into a
//! [`Dataset`], reading it as a [`Layout`] says. A [`Protocol`] divides its rows into [`Split`]s,
//! and [`Fold::encode`] turns one split into matrices, fitting the encoding on the training rows
//! alone.

mod catalogue;
mod dataset;
mod describe;
mod download;
mod encode;
mod error;
mod infer;
mod layout;
mod parse;
mod provenance;
mod raw;
mod read;
mod resample;
mod settings;
mod source;
mod splits;
mod store;

pub use catalogue::{CATALOGUE, Entry};
pub use dataset::{Dataset, Split, Task};
pub use describe::{ColumnSummary, Description, Kind};
pub use encode::{Examples, Fold, Targets};
pub use error::DataError;
pub use layout::Layout;
pub use provenance::{Mark, Origin, Whereabouts};
pub use raw::Loaded;
pub use resample::{Part, Protocol, TestRows, Validation};
pub use settings::Settings;
pub use source::Source;
pub use store::{Fetched, Store};
