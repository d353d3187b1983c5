//! The strategies' own time: whole runs on functions that cost next to nothing.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use serde_json::json;
use strategies::{
    Domain, Entry, Fidelity, Interrupted, Objective, Outcome, REGISTRY, Search, Space,
    TestFunction, Value,
};

/// A test function that is the same at every level of fidelity.
struct Levelled(&'static TestFunction);

impl Objective for Levelled {
    fn evaluate(&mut self, configurations: &[Vec<Value>]) -> Result<Vec<Outcome>, Interrupted> {
        let mut error = |values: &[Value]| {
            self.0.value(&values.iter().filter_map(Value::as_f64).collect::<Vec<_>>())
        };
        error.evaluate(configurations)
    }

    fn evaluate_reduced(
        &mut self,
        configurations: &[Vec<Value>],
        _level: u64,
    ) -> Result<Vec<Outcome>, Interrupted> {
        self.evaluate(configurations)
    }
}

fn runs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("run");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(1));
    let every = REGISTRY.iter().map(|entry| (entry.name, json!({}), "hartmann6", 6, 100));
    for (name, options, function, dimensions, budget) in every.chain([
        ("auto", json!({}), "hartmann6", 6, 500),
        ("bayes", json!({}), "hartmann6", 6, 500),
        ("sparse-grid", json!({"degree": 5}), "rastrigin", 10, 5003),
    ]) {
        let function = TestFunction::named(function).expect("a test function");
        let parameter = |axis: usize| {
            let (low, high) = function.bounds(axis);
            (axis.to_string(), Domain::float(low, high).expect("the usual domain"))
        };
        let space = Space::new((0..dimensions).map(parameter).collect()).expect("a space");
        let space = space.with_fidelity(Fidelity::new(1, 27).expect("a fidelity"));
        let entry = Entry::named(name).expect("a strategy");
        let configured =
            entry.configure(options.as_object().expect("an object")).expect("valid options");
        if configured.strategy.applies_to(&space, budget).is_err() {
            continue;
        }
        let mut objective = Levelled(function);
        let mut seeds = 0..;
        group.bench_function(format!("{name}-{budget}-trials-{dimensions}d"), |bencher| {
            bencher.iter(|| {
                Search::new(&space, budget, seeds.next().unwrap_or(0), &mut objective)
                    .run(&*configured.strategy)
            });
        });
    }
}

criterion_group!(strategies, runs);
criterion_main!(strategies);
