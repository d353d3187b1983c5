//! Stacked trainings against the CPU's own, with burn's CPU device in the GPU's place.

mod adapter;

use burn::tensor::Device;
use datasets::{Entry, Protocol, TestRows, Validation};

use super::*;
use crate::{Convolutions, Metric, Optimizer};

type Errors = Result<Vec<f64>, Failure>;

fn on(device: Device, limits: Limits) -> Engine {
    Engine { gpu: Some(Mutex::new(Gpu::new(device, limits))), ..Engine::cpu() }
}

fn on_flex() -> Engine {
    on(Device::flex(), Limits::SOFTWARE)
}

fn gpu_of(engine: &mut Engine) -> &mut Gpu {
    engine.gpu.as_mut().unwrap().get_mut().unwrap()
}

fn problem(name: &str, metric: Metric, rows: usize, folds: usize) -> Problem {
    let validation = Validation::Folds { folds, repeats: 1, shuffle: true, stratify: true };
    let protocol = Protocol { rows: Some(rows), test: Some(TestRows::Share(0.2)), validation };
    let dataset = Arc::new(Entry::named(name).unwrap().load(None).unwrap());
    Problem::new(Family::Mlp, dataset, protocol, metric).unwrap()
}

fn mlp(change: impl FnOnce(&mut Network)) -> Model {
    let mut network =
        Network { epochs: 2, batch_size: 27, learning_rate: 0.005, ..Network::default() };
    change(&mut network);
    Model::Network(network)
}

fn requests<'a>(problem: &'a Problem, models: &'a [Model], seed: u64) -> Vec<Request<'a>> {
    models.iter().map(|model| Request { problem, model, seed, stage: Stage::Validation }).collect()
}

/// In the order of the answers.
fn answers(engine: &Engine, requests: &[Request]) -> Vec<(usize, Evaluation)> {
    let mut answers = Vec::new();
    engine.evaluate_together(requests, |index, evaluation| answers.push((index, evaluation)));
    answers
}

fn together(engine: &Engine, requests: &[Request]) -> Vec<Errors> {
    let mut answers = answers(engine, requests);
    answers.sort_by_key(|answer| answer.0);
    assert!(answers.iter().map(|answer| answer.0).eq(0..requests.len()));
    answers.into_iter().map(|(_, evaluation)| evaluation.errors).collect()
}

fn singly(engine: &Engine, requests: &[Request]) -> Vec<Errors> {
    requests.iter().map(|r| engine.evaluate(r.problem, r.model, r.seed, r.stage).errors).collect()
}

#[track_caller]
fn assert_agree(found: &[Errors], expected: &[Errors]) {
    assert_eq!(found.len(), expected.len());
    for (index, pair) in found.iter().zip(expected).enumerate() {
        let agree = match pair {
            (Ok(a), Ok(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-4 * b)
            }
            (a, b) => a == b,
        };
        assert!(agree, "request {index}: {pair:?}");
    }
}

fn assert_stacked_single_and_cpu_agree(engine: &Engine) {
    // Wine's folds have 81 and 82 training rows, and so three batches or four. Those of diamonds
    // lack different categories, and so differ in their inputs.
    let wine = problem("wine", Metric::LogLoss, 153, 3);
    let (more_wine, diamonds) =
        (problem("wine", Metric::LogLoss, 178, 2), problem("diamonds", Metric::Rmse, 75, 2));
    let models = [
        mlp(|_| {}),
        mlp(|n| n.epochs = 3),
        mlp(|n| n.epochs = 0),
        mlp(|_| {}),
        mlp(|n| (n.learning_rate, n.width, n.epochs) = (0.001, 17, 1)),
        mlp(|n| (n.batch_size, n.shuffle) = (32, false)),
        mlp(|n| n.dropout = 0.3),
        mlp(|n| (n.dropout, n.width, n.batch_size) = (0.1, 20, 19)),
        mlp(|n| (n.optimizer, n.learning_rate) = (Optimizer::Sgd, 0.05)),
        mlp(|n| (n.layers, n.epochs) = (0, 12)),
        mlp(|n| n.draw = 7),
        mlp(|n| (n.layers, n.width) = (100, 4096)),
        Model::Forest(Forest { trees: 2, ..Forest::default() }),
    ];
    let mut all = requests(&wine, &models, 0);
    all.extend(requests(&more_wine, &models[..2], 1));
    all.extend(requests(&diamonds, &models[3..8], 2));
    all.push(Request { stage: Stage::Test, ..all[0] });
    let by_folds = problem("wine", Metric::LogLoss, 153, 3).refitting(false);
    all.push(Request { stage: Stage::Test, problem: &by_folds, ..all[0] });
    let stacked = together(engine, &all);
    assert_eq!(stacked.iter().filter(|errors| errors.is_err()).count(), 1);
    assert_agree(&stacked, &singly(&Engine::cpu(), &all));
    assert_agree(&stacked, &singly(engine, &all));
}

fn assert_divergence_stays_put(engine: &Engine) {
    let wine = problem("wine", Metric::LogLoss, 153, 3);
    for optimizer in [Optimizer::Sgd, Optimizer::Adam] {
        let [tame, wild] = [[0.02, 0.03], [1e30, 1e300]].map(|[second, fourth]| {
            let model = |rate| mlp(|n| (n.optimizer, n.learning_rate) = (optimizer, rate));
            together(engine, &requests(&wine, &[0.01, second, 0.04, fourth, 0.05].map(model), 0))
        });
        assert!(tame.iter().all(Result::is_ok));
        for (index, (wild, tame)) in wild.into_iter().zip(tame).enumerate() {
            assert_eq!(wild, if index % 2 == 0 { tame } else { Err(Failure::Diverged) });
        }
    }
}

fn assert_stacks_split_until_they_fit(mut engine: Engine, limits: &[usize]) {
    let wine = problem("wine", Metric::LogLoss, 153, 3);
    let model =
        |k: usize| mlp(|n| (n.learning_rate, n.epochs) = (0.001 * (1 + k / 2) as f64, 1 + k % 3));
    let models: Vec<_> = (0..8).map(model).collect();
    let all = requests(&wine, &models, 0);
    let expected = singly(&Engine::cpu(), &all);
    for &bytes in limits {
        gpu_of(&mut engine).injected_bytes = bytes;
        assert_agree(&together(&engine, &all), &expected);
        let stacks = std::mem::take(&mut gpu_of(&mut engine).stacks);
        assert!(stacks[0] == 12 && stacks[1] <= 6, "{stacks:?}");
        assert_eq!(stacks.contains(&1), bytes == 0, "{stacks:?}");
    }
}

#[test]
fn stacked_single_and_cpu_results_agree() {
    assert_stacked_single_and_cpu_agree(&on_flex());
}

#[test]
fn a_member_that_diverges_leaves_its_neighbours_bits_alone() {
    assert_divergence_stays_put(&on_flex());
}

#[test]
fn a_stack_that_runs_out_of_memory_is_split_down_to_single_members() {
    assert_stacks_split_until_they_fit(on_flex(), &[500_000, 0]);
}

#[test]
fn requests_are_answered_as_they_end_and_charged_as_if_alone() {
    let (engine, wine) = (on_flex(), problem("wine", Metric::LogLoss, 153, 3));
    let models = [(4, 0.01), (1, 0.01), (2, 0.02)]
        .map(|(epochs, rate)| mlp(|n| (n.epochs, n.learning_rate) = (epochs, rate)));
    let answers = answers(&engine, &requests(&wine, &models, 0));
    assert!(answers.iter().map(|answer| answer.0).eq([1, 2, 0]));
    assert!(answers.is_sorted_by(|a, b| a.1.seconds < b.1.seconds));
    for (index, Evaluation { seconds, .. }) in answers {
        assert_eq!(seconds, engine.evaluate(&wine, &models[index], 0, Stage::Validation).seconds);
    }
}

#[test]
fn stacks_span_problems_seeds_and_sizes_within_the_devices_buffers() {
    let (wine, more_wine) =
        (problem("wine", Metric::LogLoss, 153, 3), problem("wine", Metric::ErrorRate, 178, 2));
    let models = [mlp(|_| {}), mlp(|n| n.epochs = 1), mlp(|n| (n.width, n.batch_size) = (17, 32))];
    let mut engine = on_flex();
    together(&engine, &[requests(&wine, &models, 0), requests(&more_wine, &models, 1)].concat());
    assert_eq!(gpu_of(&mut engine).stacks, [2 * (3 + 2)]);

    // Two folds of 2,000 rows of 32 inputs fill a buffer, and the seeds come in turn.
    let mut engine = on(Device::flex(), Limits { values: 128_000, ..Limits::NONE });
    let diamonds = problem("diamonds", Metric::Rmse, 2500, 2);
    let all = [0, 2].map(|k| [0, 1].map(|seed| requests(&diamonds, &models, seed)[k]));
    assert!(together(&engine, all.as_flattened()).iter().all(Result::is_ok));
    assert_eq!(gpu_of(&mut engine).stacks, [4, 4]);
}

#[test]
fn an_svm_short_of_memory_scores_the_same_or_is_refused() {
    let digits = problem("digits", Metric::ErrorRate, 1797, 2);
    let errors = |bytes| {
        let engine = Engine { allowance: Allowance::new(bytes), ..Engine::cpu() };
        engine.evaluate(&digits, &Model::Svm(Svm::default()), 0, Stage::Test).errors
    };
    assert_eq!(Svm::default().room(digits.extent, 8 << 20).unwrap().0, Room::TIGHT);
    assert_eq!(errors(8 << 20).unwrap(), errors(usize::MAX).unwrap());
    assert!(matches!(errors(1 << 20), Err(Failure::Device(cause)) if cause.contains("MiB")));
}

#[test]
fn cnns_that_differ_in_epochs_score_as_on_the_cpu() {
    let digits = problem("digits", Metric::LogLoss, 100, 2);
    let convolutions = Some(Convolutions { blocks: 1, filters: 4, kernel: 3, pool: 2 });
    let models =
        [3, 1].map(|e| mlp(|n| (n.convolutions, n.dropout, n.epochs) = (convolutions, 0.2, e)));
    let all = requests(&digits, &models, 0);
    assert_agree(&together(&on_flex(), &all), &singly(&Engine::cpu(), &all));
}
