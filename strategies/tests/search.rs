//! Only `Search` counts, whatever a strategy tries.

use strategies::{
    Domain, Fidelity, Finish, Interrupted, Objective, Outcome, Search, Space, Stop, Strategy, Value,
};

fn line() -> Space {
    Space::new(vec![("x".into(), Domain::float(0.0, 8.0).unwrap())]).unwrap()
}

fn identity(values: &[Value]) -> f64 {
    values[0].as_f64().unwrap()
}

/// Ignores every refusal.
struct Greedy;

impl Strategy for Greedy {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        for _ in 0..50 {
            let _ = search.evaluate(&[0.5]);
            let _ = search.evaluate_batch(&[[0.1], [0.2]]);
        }
        Ok(Finish::Converged)
    }

    fn depends_on_budget(&self) -> bool {
        false
    }
}

#[test]
fn repeats_are_charged_and_refusals_cannot_be_ignored() {
    let (space, mut calls) = (line(), 0);
    let mut objective = |_: &[Value]| {
        calls += 1;
        0.0
    };
    Search::new(&space, 8, 0, &mut objective).run(&Greedy);
    assert_eq!(calls, 8);
}

#[test]
fn a_batch_past_the_budget_is_evaluated_as_far_as_it_is_paid_for() {
    let (space, mut objective) = (line(), identity);
    let mut search = Search::new(&space, 2, 0, &mut objective);
    assert_eq!(search.evaluate_batch(&[[0.5], [7.0], [0.25]]), Err(Stop::BudgetSpent));
    let errors: Vec<_> = search.history().iter().map(|trial| trial.error()).collect();
    assert_eq!(errors, [4.0, 8.0]);
    assert_eq!(search.recall(&[1.0]).unwrap().point, [1.0]);
    assert_eq!(search.recall(&[0.25]), None);
}

#[test]
fn an_interruption_is_final_and_is_the_reason_given() {
    struct Once(usize);
    impl Objective for Once {
        fn evaluate(&mut self, _: &[Vec<Value>]) -> Result<Vec<Outcome>, Interrupted> {
            self.0 += 1;
            if self.0 == 1 { Ok(vec![Outcome::scored(vec![1.0, 2.0])]) } else { Err(Interrupted) }
        }
    }
    let (space, mut objective) = (line(), Once(0));
    let mut search = Search::new(&space, 8, 0, &mut objective);
    assert_eq!(search.run(&Greedy), Finish::Stopped(Stop::Interrupted));
    assert_eq!(search.recall(&[0.1]), None);
    let best = search.best().unwrap();
    assert_eq!((best.error(), best.outcome.replicates()), (1.5, &[1.0, 2.0][..]));
    assert_eq!(objective.0, 2);
}

#[test]
fn one_bad_replicate_or_none_at_all_fails_the_trial() {
    for replicates in [vec![], vec![0.1, f64::NAN], vec![f64::NEG_INFINITY], vec![f64::MAX; 2]] {
        let outcome = Outcome::scored(replicates);
        assert!(outcome.failure().is_some());
        assert_eq!(outcome.error(), f64::INFINITY);
    }
}

/// Flatters every reduced trial: its error is minus its level.
struct Flattering;

impl Objective for Flattering {
    fn evaluate(&mut self, configurations: &[Vec<Value>]) -> Result<Vec<Outcome>, Interrupted> {
        identity.evaluate(configurations)
    }

    fn evaluate_reduced(
        &mut self,
        configurations: &[Vec<Value>],
        level: u64,
    ) -> Result<Vec<Outcome>, Interrupted> {
        Ok(vec![Outcome::scored(vec![-(level as f64)]); configurations.len()])
    }
}

#[test]
fn fractions_of_a_trial_add_up_exactly_and_cannot_overspend() {
    // Thirty tenths come to more than 3 in floating point.
    let (space, mut objective) = (line().with_fidelity(Fidelity::new(1, 10).unwrap()), Flattering);
    let mut search = Search::new(&space, 3, 0, &mut objective);
    search.evaluate_batch_at(&[[0.5]; 10], 1).unwrap();
    assert_eq!((search.spent(), search.remaining()), (1.0, 2));
    search.evaluate_batch_at(&[[0.5]], 1).unwrap();
    assert_eq!((search.spent(), search.remaining()), (1.1, 1));
    assert_eq!(search.evaluate_batch(&[[0.5]; 2]), Err(Stop::BudgetSpent));
    assert_eq!((search.spent(), search.remaining()), (2.1, 0));
    assert_eq!(search.evaluate_batch_at(&[[0.5]; 2], 5), Err(Stop::BudgetSpent));
    assert_eq!(search.evaluate_batch_at(&[[0.5]; 9], 1), Err(Stop::BudgetSpent));
    assert_eq!((search.spent(), search.history().len()), (3.0, 11 + 1 + 1 + 4));
}

#[test]
fn only_a_trial_at_full_fidelity_is_a_result() {
    let (space, mut objective) = (line().with_fidelity(Fidelity::new(2, 9).unwrap()), Flattering);
    let mut search = Search::new(&space, 3, 0, &mut objective);
    let reduced = &search.evaluate_batch_at(&[[0.5]], 8).unwrap()[0];
    assert_eq!((reduced.level, reduced.error()), (Some(8), -8.0));
    assert_eq!((search.best(), search.recall(&[0.5])), (None, None));
    let full = search.evaluate_batch_at(&[[0.5]], 9).unwrap()[0].clone();
    assert_eq!((full.level, full.error()), (None, 4.0));
    assert_eq!((search.best(), search.recall(&[0.5])), (Some(&full), Some(&full)));
}

#[test]
fn an_objective_without_levels_fails_reduced_trials() {
    let (space, mut objective) = (line().with_fidelity(Fidelity::new(1, 4).unwrap()), identity);
    let mut search = Search::new(&space, 1, 0, &mut objective);
    let trial = &search.evaluate_batch_at(&[[0.5]], 2).unwrap()[0];
    assert_eq!(trial.outcome.failure(), Some("the objective has no fidelity level 2"));
    assert_eq!(search.spent(), 0.5);
}

#[test]
fn a_fidelity_needs_two_positive_levels_even_when_read_from_a_file() {
    for (low, full, valid) in [(1, 2, true), (0, 2, false), (2, 2, false), (3, 2, false)] {
        let json = serde_json::json!({"low": low, "full": full});
        let read = serde_json::from_value::<Fidelity>(json.clone()).ok();
        assert_eq!(read, Fidelity::new(low, full).ok());
        assert_eq!(read.map(|fidelity| serde_json::json!(fidelity)), valid.then_some(json));
    }
}
