//! The real binary, as a user runs it.

mod commands;
mod devices;
#[cfg(unix)]
mod external;
mod fairness;
mod fidelity;
mod landscapes;
#[cfg(unix)]
mod objectives;
mod outputs;
mod resuming;
mod sandbox;
mod suite_files;
mod svm_searches;
mod tuning;
