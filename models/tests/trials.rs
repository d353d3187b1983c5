//! Whole trials on real data.

use std::path::PathBuf;
use std::sync::Arc;

use datasets::{Entry, Protocol, TestRows, Validation};
use models::{
    Convolutions, Engine, Failure, Family, Forest, Metric, Model, Network, Optimizer, Problem,
    ProblemError, Stage, Svm,
};

fn problem(
    family: Family,
    name: &str,
    metric: Metric,
    protocol: Protocol,
) -> Result<Problem, ProblemError> {
    let folder = (name == "mnist")
        .then(|| PathBuf::from(std::env::var_os("HARNESS_DATA_DIR").expect("HARNESS_DATA_DIR")));
    Problem::new(
        family,
        Arc::new(Entry::named(name).unwrap().load(folder.as_deref()).unwrap()),
        protocol,
        metric,
    )
}

fn two_folds(shuffle: bool) -> Protocol {
    let validation = Validation::Folds { folds: 2, repeats: 1, shuffle, stratify: shuffle };
    Protocol { rows: None, test: shuffle.then_some(TestRows::Share(0.2)), validation }
}

fn mlp(change: impl FnOnce(&mut Network)) -> Model {
    let mut network = Network::default();
    change(&mut network);
    Model::Network(network)
}

fn cnn(blocks: usize, kernel: usize, change: impl FnOnce(&mut Network)) -> Model {
    let mut convolutions = Convolutions::default();
    (convolutions.blocks, convolutions.kernel) = (blocks, kernel);
    mlp(|network| {
        (network.convolutions, network.layers) = (Some(convolutions), 0);
        change(network);
    })
}

fn error(problem: &Problem, model: &Model, seed: u64, stage: Stage) -> Result<f64, Failure> {
    let errors = Engine::cpu().evaluate(problem, model, seed, stage).errors?;
    Ok(errors.iter().sum::<f64>() / errors.len() as f64)
}

#[test]
fn diamonds_under_the_thesis_protocol_scores_as_published() {
    let diamonds =
        problem(Family::Mlp, "diamonds", Metric::MapeOverPrediction, two_folds(false)).unwrap();
    let model = mlp(|n| (n.epochs, n.learning_rate, n.shuffle) = (20, 2.129e-4, false));
    // A quarter of all seeds score above 0.29, so the median of only five would fail by chance.
    let score = |seed| error(&diamonds, &model, seed, Stage::Validation).unwrap();
    let mut errors: Vec<f64> = (0..41).map(score).collect();
    errors.sort_by(f64::total_cmp);
    assert!((0.25..=0.29).contains(&errors[20]), "{errors:?}");
}

#[test]
fn every_family_learns_digits() {
    let eager = |n: &mut Network| (n.learning_rate, n.batch_size) = (0.01, 32);
    for (family, model) in [
        (Family::Mlp, mlp(eager)),
        (Family::Cnn, cnn(1, 3, eager)),
        (Family::Svm, Model::Svm(Svm::default())),
        (Family::Forest, Model::Forest(Forest::default())),
    ] {
        let digits = problem(family, "digits", Metric::ErrorRate, two_folds(true)).unwrap();
        for stage in [Stage::Validation, Stage::Test] {
            let error = error(&digits, &model, 0, stage).unwrap();
            assert!(error < 0.1, "{family:?} at {stage:?}: {error}");
        }
    }
}

#[test]
fn forests_score_as_scikit_learns_do() {
    // The mean and deviation over 20 seeds of scikit-learn 1.9.1's forests, under the same protocol.
    for (name, metric, (trees, depth, features), (expected, deviation)) in [
        ("digits", Metric::ErrorRate, (50, None, None), (0.0346, 0.0036)),
        ("digits", Metric::ErrorRate, (20, Some(4), Some(2)), (0.1359, 0.0092)),
        ("digits", Metric::ErrorRate, (1, None, Some(64)), (0.1968, 0.0155)),
        ("diamonds", Metric::Mae, (20, None, Some(5)), (585.5, 19.0)),
    ] {
        let problem = problem(
            Family::Forest,
            name,
            metric,
            Protocol { rows: Some(2000), test: None, ..two_folds(true) },
        )
        .unwrap();
        let mut forest = Forest::default();
        (forest.trees, forest.depth, forest.features) = (trees, depth, features);
        let model = Model::Forest(forest);
        let mean = (0..20)
            .map(|seed| error(&problem, &model, seed, Stage::Validation).unwrap())
            .sum::<f64>()
            / 20.0;
        // One deviation is three standard errors of the difference.
        assert!((mean - expected).abs() < deviation, "{model:?}: {mean}");
    }
}

#[test]
fn a_trial_depends_on_its_seed_and_on_nothing_that_ran_before() {
    let noisy = |n: &mut Network| (n.dropout, n.epochs) = (0.3, 1);
    for (family, model) in [
        (Family::Mlp, mlp(noisy)),
        (Family::Cnn, cnn(1, 3, noisy)),
        (Family::Forest, Model::Forest(Forest::default())),
    ] {
        let digits = problem(family, "digits", Metric::LogLoss, two_folds(true)).unwrap();
        let engine = Engine::cpu();
        let [first, other, again] = [1, 2, 1]
            .map(|seed| engine.evaluate(&digits, &model, seed, Stage::Validation).errors.unwrap());
        assert_eq!(first, again);
        assert_ne!(first, other);
    }
}

#[test]
fn trials_that_differ_only_in_epochs_give_the_bits_of_training_alone_in_any_order() {
    let few = Protocol { rows: Some(6000), ..two_folds(true) };
    let diamonds = problem(Family::Mlp, "diamonds", Metric::Rmse, few).unwrap();
    let digits = problem(Family::Cnn, "digits", Metric::LogLoss, two_folds(true)).unwrap();
    let cases: [(&Problem, &dyn Fn(usize) -> Model); 4] = [
        (&diamonds, &|epochs| mlp(|n| (n.epochs, n.dropout) = (epochs, 0.2))),
        (&diamonds, &|epochs| mlp(|n| (n.epochs, n.shuffle) = (epochs, false))),
        (&diamonds, &|epochs| mlp(|n| (n.epochs, n.optimizer) = (epochs, Optimizer::Sgd))),
        (&digits, &|epochs| cnn(2, 2, |n| (n.epochs, n.dropout) = (epochs, 0.2))),
    ];
    let engine = Engine::cpu();
    for epochs in [5, 13, 9, 1, 14, 8, 13] {
        for (problem, model) in cases {
            let errors = |engine: &Engine| {
                engine.evaluate(problem, &model(epochs), 0, Stage::Validation).errors
            };
            assert_eq!(errors(&engine).unwrap(), errors(&Engine::cpu()).unwrap());
        }
    }
}

#[test]
fn divergence_and_impossible_shapes_are_failures_with_a_cause() {
    let digits = problem(Family::Cnn, "digits", Metric::ErrorRate, two_folds(true)).unwrap();
    let wild =
        |n: &mut Network| (n.optimizer, n.learning_rate, n.epochs) = (Optimizer::Sgd, 1e30, 1);
    for model in [mlp(wild), cnn(2, 3, wild)] {
        assert_eq!(error(&digits, &model, 0, Stage::Validation), Err(Failure::Diverged));
    }
    let cause = |model| error(&digits, &model, 0, Stage::Validation).unwrap_err().to_string();
    assert_eq!(
        cause(cnn(2, 5, |_| {})),
        "impossible shape: block 2 puts a 5 × 5 kernel on a 2 × 2 map"
    );
    assert!(cause(mlp(|n| (n.layers, n.width) = (100, 4096))).contains("past the limit"));
}

#[test]
fn parts_that_do_not_go_together_are_refused_beforehand() {
    let refusal =
        |family, name, metric| problem(family, name, metric, two_folds(true)).unwrap_err();
    assert!(matches!(refusal(Family::Mlp, "wine", Metric::Rmse), ProblemError::WrongTask(_)));
    assert!(matches!(refusal(Family::Cnn, "wine", Metric::ErrorRate), ProblemError::NoImages));
    assert!(matches!(refusal(Family::Svm, "wine", Metric::LogLoss), ProblemError::SvmMetric));
}

#[test]
#[ignore = "needs MNIST in HARNESS_DATA_DIR"]
fn the_two_block_network_reaches_98_percent_on_full_mnist() {
    let validation = Validation::Given { splits: 1, train_rows: Some(54_000) };
    let mnist = problem(
        Family::Cnn,
        "mnist",
        Metric::ErrorRate,
        Protocol { rows: None, test: None, validation },
    )
    .unwrap();
    // The thesis's best batch size and learning rate, for 3 of its 10 epochs.
    let model = cnn(2, 5, |n| {
        (n.optimizer, n.batch_size, n.learning_rate, n.epochs, n.shuffle) =
            (Optimizer::Sgd, 57, 0.1979, 3, false);
    });
    let error = error(&mnist, &model, 0, Stage::Validation).unwrap();
    assert!(error <= 0.02, "{error}");
}
