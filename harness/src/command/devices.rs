//! `harness devices`.

mod bench;

use models::{Adapter, Engine};

use crate::device::{DeviceChoice, describe, numbered, pick};
use crate::provenance::cores;
use crate::text::{counted, print};

pub fn execute(with_bench: bool) -> anyhow::Result<()> {
    let found = Adapter::all();
    let vectors = models::cpu_instructions().unwrap_or("no vector instructions for the fused step");
    let mut text = format!("CPU: {}, {vectors}\n", counted(cores(), "core"));
    let adapters = found.as_deref().unwrap_or_default();
    for adapter in adapters {
        let number = numbered(adapters).position(|other| std::ptr::eq(other, adapter));
        let name = number.map_or("Also".into(), |number| format!("gpu:{number}"));
        text += &format!("{name}: {}\n", describe(Some(adapter)));
    }
    text += &format!("\n--device auto uses {}\n", describe(pick(DeviceChoice::Auto, adapters)));
    text += &match &found {
        Ok(_) => format!("--device gpu uses {}\n", describe(pick(DeviceChoice::Gpu(0), adapters))),
        Err(error) => format!("--device gpu fails: {error}\n"),
    };
    print(&text)?;
    if with_bench {
        let mut engines = vec![("--device cpu", Engine::cpu())];
        if let Some(adapter) = pick(DeviceChoice::Gpu(0), adapters) {
            engines.push(("--device gpu", Engine::gpu(adapter)?));
        }
        print(&format!("\n{}", bench::table(&engines)?))?;
    }
    Ok(())
}
