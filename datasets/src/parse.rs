//! The parsers: bytes into a [`table::Table`], and single cells into numbers and dates.
//!
//! Nothing here refers to the rest of the crate or to polars, so the fuzz targets compile it alone.
//! An error is a phrase that follows the file's name.

pub mod arff;
pub mod date;
pub mod delimited;
pub mod idx;
pub mod libsvm;
pub mod limits;
pub mod number;
pub mod table;
pub mod text;
pub mod thrift;
