//! Successive halving and Hyperband.

use std::collections::HashSet;

use strategies::{
    Domain, Entry, Fidelity, Interrupted, Objective, Outcome, Search, Space, Trial, Value,
};

use crate::{cube, numbers, space};

const BOTH: [&str; 2] = ["successive-halving", "hyperband"];

/// A learning curve that falls towards the first parameter. Above 0.9 it fails.
struct Curve;

impl Objective for Curve {
    fn evaluate(&mut self, configurations: &[Vec<Value>]) -> Result<Vec<Outcome>, Interrupted> {
        self.evaluate_reduced(configurations, u64::MAX)
    }

    fn evaluate_reduced(
        &mut self,
        configurations: &[Vec<Value>],
        level: u64,
    ) -> Result<Vec<Outcome>, Interrupted> {
        let error = |x: f64| if x > 0.9 { f64::NAN } else { x + 1.0 / level as f64 };
        Ok(configurations.iter().map(|c| Outcome::scored(vec![error(numbers(c)[0])])).collect())
    }
}

fn levelled(domains: Vec<Domain>, low: u64, full: u64) -> Space {
    space(domains).with_fidelity(Fidelity::new(low, full).unwrap())
}

/// The trials, and what they cost.
fn run(name: &str, space: &Space, budget: usize) -> (Vec<Trial>, f64) {
    let (strategy, mut objective) = (Entry::named(name).unwrap().with_defaults().strategy, Curve);
    assert_eq!(strategy.applies_to(space, budget), Ok(()));
    let mut search = Search::new(space, budget, 1, &mut objective);
    search.run(&*strategy);
    (search.history().to_vec(), search.spent())
}

fn rungs(trials: &[Trial]) -> Vec<&[Trial]> {
    trials.chunk_by(|a, b| a.level == b.level).collect()
}

#[test]
fn hyperband_runs_the_brackets_of_the_papers_table_for_81_and_3() {
    let table: [&[(usize, u64)]; 5] = [
        &[(81, 1), (27, 3), (9, 9), (3, 27), (1, 81)],
        &[(27, 3), (9, 9), (3, 27), (1, 81)],
        &[(9, 9), (3, 27), (1, 81)],
        &[(6, 27), (2, 81)],
        &[(5, 81)],
    ];
    let expected: Vec<u64> = table.concat().into_iter().flat_map(|(n, r)| vec![r; n]).collect();
    let (trials, spent) = run("hyperband", &levelled(cube(2), 1, 81), 21);
    assert_eq!(trials.iter().map(|t| t.level.unwrap_or(81)).collect::<Vec<_>>(), expected);
    assert_eq!(spent, 21.0);
}

#[test]
fn each_rung_runs_the_best_third_of_the_one_below() {
    let (trials, _) = run("successive-halving", &levelled(cube(1), 1, 27), 12);
    let rungs = rungs(&trials);
    assert_eq!(rungs.iter().map(|rung| rung.len()).collect::<Vec<_>>(), [81, 27, 9, 3]);
    assert!(rungs[0].iter().any(|trial| trial.outcome.failure().is_some()));
    let mut all: Vec<f64> = rungs[0].iter().map(|trial| trial.point[0]).collect();
    all.sort_by(f64::total_cmp);
    for rung in &rungs[1..] {
        assert_eq!(rung.iter().map(|trial| trial.point[0]).collect::<Vec<_>>(), all[..rung.len()]);
    }
}

#[test]
fn every_budget_gives_a_full_trial_and_leaves_less_than_one_unspent() {
    for (low, full) in [(1, 2), (1, 3), (2, 20), (1, 81), (7, 100), (99, 100)] {
        for (name, budget) in BOTH.into_iter().flat_map(|name| (1..=40).map(move |b| (name, b))) {
            let (trials, spent) = run(name, &levelled(cube(1), low, full), budget);
            let levels = || trials.iter().map(|trial| trial.level.unwrap_or(full));
            assert!(levels().all(|level| (low..=full).contains(&level)));
            assert_eq!(levels().next_back(), Some(full), "{name} {budget} {full}");
            assert_eq!(levels().sum::<u64>() as f64 / full as f64, spent);
            assert!(budget as f64 - 1.0 < spent && spent <= budget as f64, "{name} {budget}");
        }
    }
}

#[test]
fn no_rung_holds_a_configuration_twice_and_none_is_run_in_full_twice() {
    for name in BOTH {
        let (trials, _) = run(name, &levelled(vec![Domain::int(-40, 0).unwrap()], 1, 27), 30);
        let full: Vec<Trial> = trials.iter().filter(|t| t.level.is_none()).cloned().collect();
        for group in rungs(&trials).into_iter().chain([&full[..]]) {
            let distinct: HashSet<_> = group.iter().map(|trial| &trial.configuration).collect();
            assert_eq!(distinct.len(), group.len(), "{name}");
        }
    }
}

#[test]
fn both_are_skipped_without_a_fidelity_or_with_too_fine_a_one() {
    for strategy in BOTH.map(|name| Entry::named(name).unwrap().with_defaults().strategy) {
        let reason = |space: Space| strategy.applies_to(&space, 100).unwrap_err();
        assert_eq!(reason(space(cube(2))), "it needs a benchmark that declares a `fidelity`");
        assert!(reason(levelled(cube(2), 1, 1 << 40)).contains("raise the lowest fidelity"));
    }
}
