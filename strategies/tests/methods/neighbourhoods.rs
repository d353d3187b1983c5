//! VNS, nested VNS and the Keerthi–Lin line search.

use serde_json::json;
use strategies::{Domain, Entry, Space, SpaceError, Trial, Value};

use crate::{cube, design, numbers, run, run_in, space};

fn powers_of_two(low: i32, high: i32) -> Domain {
    Domain::log(2_f64.powi(low), 2_f64.powi(high)).unwrap()
}

#[test]
fn without_improvement_the_radius_cycles_from_1_to_24_and_no_point_piles_on_a_bound() {
    let options = json!({"start": [0.125], "radius": "doublings"});
    let points = design("vns", options, vec![powers_of_two(-40, 2)], 1 + 24 * 200).concat();
    assert!((points[0] - 0.125).abs() < 1e-12);
    for kappa in 1..=24 {
        let steps = points[kappa..].iter().step_by(24).map(|x| x.log2() + 3.0);
        let (lowest, highest) = (steps.clone().fold(0.0, f64::min), steps.fold(0.0, f64::max));
        assert!((0.9..=1.0).contains(&(-lowest / kappa as f64)), "{kappa}");
        assert!(highest < 5.0 && highest > 0.8 * kappa.min(5) as f64, "{kappa}");
    }
}

#[test]
fn an_improvement_moves_the_centre_and_resets_the_radius() {
    let (trials, _) =
        run("vns", json!({}), cube(3), 300, |x| x.iter().map(|x| (x - 0.5).powi(2)).sum());
    let (mut best, mut kappa, mut moves) = (&trials[0], 1, 0);
    for trial in &trials[1..] {
        assert!(
            trial
                .point
                .iter()
                .zip(&best.point)
                .all(|(a, b)| (a - b).abs() <= f64::from(kappa) / 24.0)
        );
        (best, kappa, moves) = if trial.error() < best.error() {
            (trial, 1, moves + 1)
        } else {
            (best, kappa % 24 + 1, moves)
        };
    }
    assert!(moves > 5 && best.error() < 0.003);
}

#[test]
fn nested_vns_spends_100_of_601_trials_with_its_groups_tied_and_carries_the_best_over() {
    let nested = space(cube(5))
        .with_nesting(vec![vec![vec![0, 1, 2, 3]], vec![vec![0, 1], vec![2, 3]]])
        .unwrap();
    let error = |x: &[f64]| x.iter().map(|x| (x - 0.7).powi(2)).sum();
    let (trials, _) = run_in(&nested, "nested-vns", &json!({}), 601, 0, error);
    let ties = |trial: &Trial| trial.point.windows(2).filter(|pair| pair[0] == pair[1]).count();
    assert_eq!(
        trials.iter().map(ties).collect::<Vec<_>>(),
        [vec![3; 51], vec![2; 50], vec![0; 500]].concat()
    );
    let best = trials[..101].iter().min_by(|a, b| a.error().total_cmp(&b.error())).unwrap();
    assert!(trials[101].point.iter().zip(&best.point).all(|(a, b)| (a - b).abs() <= 1.0 / 24.0));

    let plain = |name| run(name, json!({}), cube(5), 50, error).0;
    assert_eq!(plain("nested-vns"), plain("vns"));
}

#[test]
fn a_senseless_nesting_is_refused() {
    let mut domains = cube(3);
    domains.push(Domain::int(0, 1).unwrap());
    for (levels, fault) in [
        (vec![vec![vec![0, 1], vec![1, 2]]], "names `1` twice"),
        (vec![vec![vec![0, 3]]], "domains differ"),
        (vec![vec![vec![9]]], "lacks"),
        (vec![vec![vec![0], vec![1]]], "ties nothing"),
        (vec![vec![vec![0, 1]], vec![vec![1, 2]]], "leaves apart"),
    ] {
        let error = space(domains.clone()).with_nesting(levels).unwrap_err();
        assert!(matches!(&error, SpaceError::Nesting(_, text) if text.contains(fault)), "{error}");
    }
}

fn svm(c: Domain) -> Space {
    Space::new(vec![("c".into(), c), ("gamma".into(), powers_of_two(-8, 8))]).unwrap()
}

#[test]
fn keerthi_lin_searches_the_two_published_lines() {
    let space = svm(powers_of_two(-16, 10)).with_probe("kernel", Value::Text("linear".into()));
    let (trials, _) =
        run_in(&space, "keerthi-lin", &json!({}), 54, 0, |x| (x[0].log2() + 3.5).abs());
    assert_eq!(trials.len(), 54);
    for (index, trial) in trials.iter().enumerate() {
        let logs: Vec<f64> = numbers(&trial.configuration).iter().map(|x| x.log2()).collect();
        let log_sigma = -8.0 + (index as f64 - 21.0) / 2.0;
        let expected = if index < 21 {
            [-8.0 + index as f64 / 2.0, 0.0]
        } else {
            [-3.5 + log_sigma, -log_sigma]
        };
        assert_eq!(trial.is_probe(), index < 21);
        assert!(
            (logs[0] - expected[0]).abs() < 1e-9 && (logs[1] - expected[1]).abs() < 1e-9,
            "{index}: {logs:?}"
        );
    }
}

#[test]
fn keerthi_lin_probes_all_of_a_range_that_its_own_misses() {
    let space = svm(powers_of_two(3, 7)).with_probe("kernel", Value::Text("linear".into()));
    let (trials, _) = run_in(&space, "keerthi-lin", &json!({}), 13, 0, |_| 0.0);
    let probed: Vec<f64> =
        trials[..5].iter().map(|trial| numbers(&trial.configuration)[0].round()).collect();
    assert_eq!(probed, [8.0, 16.0, 32.0, 64.0, 128.0]);
}

#[test]
fn a_start_may_name_a_numeric_choice_and_bayes_takes_a_single_one() {
    let choice = Domain::choice([1, 10, 100].map(Value::Int).into()).unwrap();
    for name in ["vns", "bayes"] {
        let domains = vec![choice.clone(), Domain::int(1, 9).unwrap()];
        assert_eq!(design(name, json!({"start": [100, 4]}), domains, 1), [[100.0, 4.0]]);
    }
}

#[test]
fn keerthi_lin_applies_to_rbf_svms_only() {
    let strategy = Entry::named("keerthi-lin").unwrap().with_defaults().strategy;
    let linear = || Value::Text("linear".into());
    assert!(strategy.applies_to(&svm(powers_of_two(-8, 2)), 54).is_err());
    assert!(
        strategy
            .applies_to(&svm(Domain::float(1.0, 2.0).unwrap()).with_probe("kernel", linear()), 54)
            .is_err()
    );
}

#[test]
fn within_a_box_vns_searches_as_if_that_were_the_space() {
    let options = json!({"radius": "doublings"});
    let small = design("vns", options, vec![powers_of_two(-8, 2), powers_of_two(-3, 8)], 200);
    let options = json!({"radius": "doublings", "within": [[0.00390625, 0.125], [4, 256]]});
    let boxed = design("vns", options, vec![powers_of_two(-16, 10), powers_of_two(-8, 8)], 200);
    assert_eq!(boxed.len(), 200);
    for (ours, expected) in boxed.concat().iter().zip(small.concat()) {
        assert!((ours / expected - 1.0).abs() < 1e-9, "{ours} against {expected}");
    }
}

#[test]
fn a_box_that_does_not_fit_skips_vns_with_the_cause() {
    let tied = space(cube(2)).with_nesting(vec![vec![vec![0, 1]]]).unwrap();
    for (options, cause) in [
        (json!({"within": [[0], [1]]}), "`within` has 1 values for 2 parameters"),
        (json!({"within": [[0, 0], [1, 2]]}), "`within` gives `1` the value 2"),
        (json!({"within": [[1, 1], [0, 0]]}), "lowest values first"),
        (json!({"within": [[0, 0], [0.5, 0.5]], "start": [0.6, 0]}), "outside `within`"),
        (json!({"within": [[0, 0], [0.5, 1]]}), "tied parameters the same bounds"),
    ] {
        let entry = Entry::named("nested-vns").unwrap();
        let strategy = entry.configure(options.as_object().unwrap()).unwrap().strategy;
        let refusal = strategy.applies_to(&tied, 10).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
