//! Which engine `--device` means on this machine.

use anyhow::Context;
use models::{Adapter, Engine};

use crate::error::BadInput;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DeviceChoice {
    /// A hardware GPU if there is one, otherwise the CPU.
    Auto,
    Cpu,
    /// An adapter by its number, even a software one. The best is 0.
    Gpu(usize),
}

impl std::str::FromStr for DeviceChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "gpu" => Ok(Self::Gpu(0)),
            _ => (text.strip_prefix("gpu:").and_then(|number| number.parse().ok()).map(Self::Gpu))
                .ok_or("it must be auto, cpu, gpu, or gpu:N with N from 0"),
        }
    }
}

/// The adapters that have numbers. One GPU can be reached through several interfaces, and a shard
/// must not fall to a software adapter, so only the like of the best are counted.
pub fn numbered(adapters: &[Adapter]) -> impl Iterator<Item = &Adapter> {
    adapters
        .iter()
        .filter(|a| (&a.api, a.is_software()) == (&adapters[0].api, adapters[0].is_software()))
}

/// The adapter that a choice takes from those found, which come best first.
pub fn pick(choice: DeviceChoice, adapters: &[Adapter]) -> Option<&Adapter> {
    match choice {
        DeviceChoice::Auto => adapters.first().filter(|adapter| !adapter.is_software()),
        DeviceChoice::Cpu => None,
        DeviceChoice::Gpu(number) => numbered(adapters).nth(number),
    }
}

pub fn describe(adapter: Option<&Adapter>) -> String {
    adapter.map_or("the CPU".into(), |a| format!("{} ({} adapter, {})", a.name, a.kind, a.api))
}

/// The engine for a choice, and a description of where its networks train.
pub fn open(choice: DeviceChoice) -> anyhow::Result<(Engine, String)> {
    const REMEDY: &str = "cannot use --device gpu (--device cpu needs no adapter)";
    let adapters = match choice {
        DeviceChoice::Cpu => Vec::new(),
        DeviceChoice::Auto => Adapter::all().unwrap_or_default(),
        DeviceChoice::Gpu(_) => Adapter::all().context(REMEDY)?,
    };
    if let Some(adapter) = pick(choice, &adapters) {
        match Engine::gpu(adapter) {
            Ok(engine) => {
                if adapter.is_software() {
                    eprintln!(
                        "warning: {} is a software adapter; it is far slower than --device cpu",
                        adapter.name
                    );
                }
                return Ok((engine, describe(Some(adapter))));
            }
            Err(error) if choice == DeviceChoice::Auto => {
                eprintln!("warning: {error}; using the CPU")
            }
            Err(error) => return Err(error).context(REMEDY),
        }
    }
    if let DeviceChoice::Gpu(number) = choice {
        let last = numbered(&adapters).count() - 1;
        anyhow::bail!(BadInput(format!(
            "there is no gpu:{number}; the last is gpu:{last} (see `harness devices`)"
        )));
    }
    Ok((Engine::cpu(), describe(None)))
}
