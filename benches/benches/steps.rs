//! One training step on each CPU engine. Set `RAYON_NUM_THREADS=1` to hold candle to one core too.
#![allow(missing_docs)]

use benches::{CandleTrainer, Workload};
use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main};
use datasets::{Entry, Fold, Split};
use models::steps::{Device, Limits, Trainer, instruction_sets};
use models::{Convolutions, Network, Optimizer};

const BATCH: usize = 100;

/// Times steps through the rows, after `aged` untimed ones.
fn time(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    workload: &Workload,
    mut trainer: impl Trainer,
    aged: usize,
) {
    let mut dropout = workload.dropout();
    let mut starts = (0..workload.fold.train.inputs.nrows()).step_by(BATCH).cycle();
    let mut step = || starts.next().map(|start| trainer.step(start..start + BATCH, &mut dropout));
    (0..aged).for_each(|_| _ = step());
    group
        .throughput(Throughput::Elements(1))
        .bench_function(name, |bencher| bencher.iter(&mut step));
}

fn time_peers(group: &mut BenchmarkGroup<WallTime>, workload: &Workload) {
    time(group, "burn-flex", workload, workload.on_burn(&Device::flex(), Limits::NONE), 0);
    time(group, "candle", workload, CandleTrainer::new(workload).expect("candle starts"), 0);
}

/// 26-30-30-1 with Adam, on diamonds.
fn mlp(criterion: &mut Criterion) {
    let diamonds = Entry::named("diamonds")
        .and_then(|entry| entry.load(None).ok())
        .expect("diamonds is bundled");
    let fold =
        Fold::encode(&diamonds, &Split { train: (0..50_000).step_by(2).collect(), score: vec![1] });
    let workload = |learning_rate| {
        let mut network = Network::default();
        network.learning_rate = learning_rate;
        Workload::new(network, fold.clone())
    };
    let mut group = criterion.benchmark_group("mlp-step");
    time_peers(&mut group, &workload(1e-3));
    let mut fused = |name: &str, w: Workload, arch, aged| {
        time(&mut group, name, &w, w.fused(arch), aged);
    };
    let sets = instruction_sets();
    for &(name, arch) in &sets {
        fused(&format!("fused-{name}"), workload(1e-3), arch, 0);
    }
    // A rate of 1 kills most units at once, and 100,000 steps later their moments have decayed.
    let best = sets[sets.len() - 1].1;
    fused("fused-dead-units", workload(1.0), best, 100_000);
    fused("fused-tiny-rate", workload(1e-16), best, 100_000);
}

/// The two-block network with plain SGD, on 28 × 28 images.
fn cnn(criterion: &mut Criterion) {
    let (mut network, mut convolutions) = (Network::default(), Convolutions::default());
    convolutions.kernel = 5;
    (network.convolutions, network.layers, network.optimizer) =
        (Some(convolutions), 0, Optimizer::Sgd);
    let mut group = criterion.benchmark_group("cnn-step");
    let workload = Workload::on_noise(network, 10 * BATCH, 28 * 28, Some(10));
    time_peers(group.sample_size(10), &workload);
    for (name, arch) in instruction_sets().into_iter().skip(1) {
        time(&mut group, &format!("fused-{name}"), &workload, workload.fused(arch), 0);
    }
}

criterion_group!(steps, mlp, cnn);
criterion_main!(steps);
