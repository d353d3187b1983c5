//! The real binary, as a user runs it.

mod commands;
mod comparing;
mod devices;
#[cfg(unix)]
mod external;
mod fairness;
mod fidelity;
#[cfg(unix)]
mod interruptions;
mod landscapes;
#[cfg(unix)]
mod objectives;
mod outputs;
mod reproductions;
mod resuming;
mod sandbox;
mod shards;
mod suite_files;
mod svm_searches;
mod sweeps;
mod tuning;
#[cfg(unix)]
mod typesetting;
mod verdicts;
