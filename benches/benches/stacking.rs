//! 64 MLP trials on the first GPU adapter, one at a time and stacked. The throughput is in trials.
#![allow(missing_docs)]

use std::sync::Arc;

use criterion::{Criterion, SamplingMode, Throughput};
use datasets::{Entry, Protocol, Validation};
use models::{Adapter, Engine, Family, Metric, Model, Network, Problem, Request, Stage};

const TRIALS: usize = 64;

/// One at a time, every trial takes as long, so a few of them give the rate.
const SINGLE_TRIALS: usize = 4;

/// 26-30-30-1 with Adam, for 10 steps of 100 rows of diamonds. Their rates differ, so that no two
/// share a training.
fn mlp(criterion: &mut Criterion, engine: &Engine) {
    let diamonds = Entry::named("diamonds").and_then(|entry| entry.load(None).ok());
    let diamonds = Arc::new(diamonds.expect("diamonds is bundled"));
    let validation = Validation::Holdout { share: 0.2, repeats: 1, shuffle: true, stratify: false };
    let protocol = Protocol { rows: Some(625), test: None, validation };
    let problem = &Problem::new(Family::Mlp, diamonds, protocol, Metric::Rmse).expect("numbers");
    let model = |trial: usize| {
        let mut network = Network::default();
        (network.epochs, network.learning_rate) = (2, 1e-4 * (trial + 1) as f64);
        Model::Network(network)
    };
    let models: Vec<_> = (0..TRIALS).map(model).collect();
    let request = |model| Request { problem, model, seed: 0, stage: Stage::Validation };
    let requests: Vec<_> = models.iter().map(request).collect();
    let evaluate = |requests: &[Request]| {
        engine.evaluate_together(requests, |_, evaluation| assert!(evaluation.errors.is_ok()));
    };
    let mut group = criterion.benchmark_group("mlp-trials");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, trials, at_once) in
        [("one-at-a-time", SINGLE_TRIALS, 1), ("stacked", TRIALS, TRIALS)]
    {
        group.throughput(Throughput::Elements(trials as u64)).bench_function(name, |bencher| {
            bencher.iter(|| requests[..trials].chunks(at_once).for_each(evaluate));
        });
    }
}

fn main() {
    let engine = match Adapter::all().and_then(|adapters| Engine::gpu(&adapters[0])) {
        Ok(engine) => engine,
        Err(error) => return eprintln!("the stacking benchmarks are skipped: {error}"),
    };
    // Compiling a shader recurses deeply.
    let thread = std::thread::Builder::new().stack_size(32 << 20).spawn(move || {
        let mut criterion = Criterion::default().configure_from_args();
        mlp(&mut criterion, &engine);
        criterion.final_summary();
    });
    thread.expect("a thread starts").join().expect("the benchmarks run");
}
