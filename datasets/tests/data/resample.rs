//! Which rows each training sees.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use datasets::{Dataset, Entry, Fold, Part, Protocol, Split, Targets, TestRows, Validation};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// 178 rows, sorted into classes of 59, 71 and 48.
static WINE: LazyLock<Dataset> =
    LazyLock::new(|| Entry::named("wine").unwrap().load(None).unwrap());

fn replicates(protocol: Protocol, seed: u64) -> Vec<Split> {
    let split = |index| protocol.split(&WINE, seed, Part::Replicate(index)).unwrap();
    (0..protocol.validation.replicates()).map(split).collect()
}

fn plain(validation: Validation) -> Protocol {
    Protocol { rows: None, test: None, validation }
}

fn assert_stratified(split: &Split, share: f64) {
    let Targets::Classes { labels, .. } = Fold::encode(&WINE, split).score.targets else {
        panic!()
    };
    for (class, size) in [(0, 59.0), (1, 71.0), (2, 48.0)] {
        let count = labels.iter().filter(|&&label| label == class).count();
        assert!((count as f64 - size * share).abs() <= 1.0, "{count} of class {class}");
    }
}

#[test]
fn unshuffled_folds_are_consecutive_and_the_first_take_the_odd_rows() {
    let folds = Validation::Folds { folds: 4, repeats: 1, shuffle: false, stratify: false };
    let scored: Vec<_> = replicates(plain(folds), 0).into_iter().map(|split| split.score).collect();
    assert_eq!(scored, [0..45, 45..90, 90..134, 134..178].map(Vec::from_iter));
}

#[test]
fn each_round_of_stratified_folds_scores_every_row_once_in_a_new_way() {
    let splits = replicates(
        plain(Validation::Folds { folds: 5, repeats: 2, shuffle: true, stratify: true }),
        0,
    );
    for round in splits.chunks(5) {
        let mut scored: Vec<u32> = round.iter().flat_map(|split| split.score.clone()).collect();
        scored.sort_unstable();
        assert_eq!(scored, Vec::from_iter(0..178));
        round.iter().for_each(|split| assert_stratified(split, 0.2));
    }
    assert_ne!(splits[0], splits[5]);
}

#[test]
fn a_holdout_is_stratified_or_else_the_last_rows() {
    let holdout =
        |shuffle| Validation::Holdout { share: 0.25, repeats: 1, shuffle, stratify: shuffle };
    assert_stratified(&replicates(plain(holdout(true)), 0)[0], 0.25);
    assert_eq!(replicates(plain(holdout(false)), 0)[0].score, Vec::from_iter(133..178));
}

#[test]
fn a_bootstrap_sample_misses_one_row_in_e() {
    let splits = replicates(plain(Validation::Bootstrap { samples: 200 }), 0);
    for split in &splits {
        assert_eq!(split.train.len(), 178);
        assert_eq!(split.train.iter().chain(&split.score).collect::<BTreeSet<_>>().len(), 178);
    }
    let missed =
        splits.iter().map(|split| split.score.len()).sum::<usize>() as f64 / (200.0 * 178.0);
    assert!((missed - (1.0 - 1.0 / 178.0_f64).powi(178)).abs() < 0.006, "{missed}");
}

#[test]
fn too_few_rows_or_splits_are_named() {
    let folds = Validation::Folds { folds: 9, repeats: 1, shuffle: true, stratify: true };
    let holdout = Validation::Holdout { share: 0.001, repeats: 1, shuffle: true, stratify: true };
    for (protocol, expected) in [
        (Protocol { rows: Some(8), ..plain(folds) }, "8 rows cannot fill 9 folds"),
        (plain(holdout), "178 rows to train on and 0 to score on"),
        (plain(Validation::Given { splits: 1, train_rows: None }), "0 splits of its own"),
    ] {
        let message = protocol.split(&WINE, 0, Part::Replicate(0)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_replicate_sees_a_test_row_or_scores_on_a_training_row(
        seed in 0..u64::MAX,
        rows in 40..178_usize,
        share in 0.1..0.5_f64,
        stratify: bool,
    ) {
        for validation in [
            Validation::Folds { folds: 3, repeats: 2, shuffle: true, stratify },
            Validation::Holdout { share, repeats: 2, shuffle: true, stratify },
            Validation::Bootstrap { samples: 3 },
        ] {
            let protocol = Protocol { rows: Some(rows), test: Some(TestRows::Share(share)), validation };
            let outer = protocol.split(&WINE, seed, Part::Test).unwrap();
            prop_assert_eq!(outer.score.len(), (rows as f64 * share).round() as usize);
            prop_assert_eq!(outer.train.iter().chain(&outer.score).collect::<BTreeSet<_>>().len(), rows);
            for (index, split) in replicates(protocol, seed).into_iter().enumerate() {
                let on_test = protocol.split(&WINE, seed, Part::ReplicateOnTest(index)).unwrap();
                prop_assert_eq!((&on_test.train, &on_test.score), (&split.train, &outer.score));
                prop_assert!(split.train.iter().chain(&split.score).all(|row| !outer.score.contains(row)));
                prop_assert!(split.score.iter().all(|row| !split.train.contains(row)));
            }
            prop_assert_eq!(replicates(protocol, seed), replicates(protocol, seed));
            prop_assert_ne!(replicates(protocol, seed), replicates(protocol, seed + 1));
        }
    }
}
