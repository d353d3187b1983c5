//! The crate through its public interface. Every server here is on the loopback address.

mod cache;
mod catalogue;
mod columns;
mod connections;
mod delimited;
mod desk;
mod formats;
mod limits;
mod openml;
mod parquet;
mod properties;
mod resample;
mod server;
mod setbacks;
mod spreadsheets;
