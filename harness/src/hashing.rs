//! Seeds and fingerprints, which must be the same on every machine and in every release.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

fn digest(json: &Json) -> [u8; 32] {
    Sha256::digest(json.to_string()).into()
}

/// 128 bits of the SHA-256 of `json`, in hexadecimal.
pub fn fingerprint(json: &Json) -> String {
    digest(json)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn seed(json: &Json) -> u64 {
    u64::from_le_bytes(digest(json).as_chunks().0[0])
}

/// Decides one repeat's splits, initial weights, shuffles and dropout masks, for all strategies.
pub fn training_seed(suite_seed: u64, repeat: usize) -> u64 {
    seed(&json!(["training", suite_seed, repeat]))
}

/// Decides where a test function's optimum lies in one repeat.
pub fn shift_seed(suite_seed: u64, repeat: usize, function: &str) -> u64 {
    seed(&json!(["shift", suite_seed, repeat, function]))
}

/// Decides one trial's initial weights, for a strategy that gets fresh ones every time.
pub fn weights_draw(label: &str, trial: usize) -> u64 {
    seed(&json!(["weights", label, trial]))
}

/// Added to the seed of a benchmark that a sweep has given these values.
pub fn sweep_offset(values: &[String]) -> u64 {
    seed(&json!(["sweep", values])) >> 32
}

/// Seeds a strategy's own generator.
pub fn strategy_seed(suite_seed: u64, repeat: usize, label: &str) -> u64 {
    seed(&json!(["strategy", suite_seed, repeat, label]))
}
