//! `harness devices`.

mod bench;

use models::{Adapter, Engine};

use crate::device::{DeviceChoice, describe, pick};
use crate::provenance::cores;
use crate::text::{counted, print};

pub fn execute(with_bench: bool) -> anyhow::Result<()> {
    let found = Adapter::all();
    let vectors = models::cpu_instructions().unwrap_or("no vector instructions for the fused step");
    let mut text = format!("CPU: {}, {vectors}\n", counted(cores(), "core"));
    let adapters = found.as_deref().unwrap_or_default();
    for adapter in adapters {
        text += &format!("Adapter: {}\n", describe(Some(adapter)));
    }
    text += &format!("\n--device auto uses {}\n", describe(pick(DeviceChoice::Auto, adapters)));
    text += &match &found {
        Ok(_) => format!("--device gpu uses {}\n", describe(pick(DeviceChoice::Gpu, adapters))),
        Err(error) => format!("--device gpu fails: {error}\n"),
    };
    print(&text)?;
    if with_bench {
        let mut engines = vec![("--device cpu", Engine::cpu())];
        if let Some(adapter) = pick(DeviceChoice::Gpu, adapters) {
            engines.push(("--device gpu", Engine::gpu(adapter)?));
        }
        print(&format!("\n{}", bench::table(&engines)?))?;
    }
    Ok(())
}
