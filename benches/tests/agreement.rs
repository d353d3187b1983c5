//! From the same weights, batches and dropout masks, every engine follows candle.

use benches::{CandleTrainer, Workload};
use models::steps::{Device, Limits, Trainer, instruction_sets};
use models::{Convolutions, Network, Optimizer};

const ROWS: usize = 50;

/// Each weight may differ by this share of the furthest that any weight moved.
const WEIGHT_TOLERANCE: f32 = 1e-3;
const OUTPUT_TOLERANCE: f32 = 1e-4;

fn network(layers: usize, width: usize, dropout: f64, optimizer: Optimizer) -> Network {
    let mut network = Network::default();
    (network.layers, network.width, network.dropout, network.optimizer) =
        (layers, width, dropout, optimizer);
    network.batch_size = 19;
    network.learning_rate = if optimizer == Optimizer::Adam { 0.002 } else { 0.05 };
    network
}

fn mlps() -> Vec<Workload> {
    vec![
        Workload::on_noise(network(2, 30, 0.0, Optimizer::Adam), ROWS, 26, None),
        Workload::on_noise(network(3, 37, 0.3, Optimizer::Adam), ROWS, 5, Some(10)),
        Workload::on_noise(network(1, 1, 0.0, Optimizer::Sgd), ROWS, 1, None),
        Workload::on_noise(network(0, 1, 0.5, Optimizer::Sgd), ROWS, 17, Some(3)),
        Workload::on_noise(network(6, 17, 0.1, Optimizer::Sgd), ROWS, 3, Some(2)),
    ]
}

fn cnn(mut network: Network, side: usize, [blocks, filters, kernel, pool]: [usize; 4]) -> Workload {
    let mut c = Convolutions::default();
    (c.blocks, c.filters, c.kernel, c.pool) = (blocks, filters, kernel, pool);
    network.convolutions = Some(c);
    Workload::on_noise(network, ROWS, side * side, Some(10))
}

fn cnns() -> Vec<Workload> {
    vec![
        // The two-block network.
        cnn(network(0, 1, 0.0, Optimizer::Sgd), 28, [2, 32, 5, 2]),
        // Pooling that pads one cell on both sides, then one cell at the end.
        cnn(network(2, 7, 0.4, Optimizer::Adam), 8, [2, 32, 2, 3]),
        cnn(network(1, 5, 0.0, Optimizer::Adam), 9, [1, 6, 3, 2]),
        // No pooling, and a kernel of one pixel.
        cnn(network(1, 3, 0.2, Optimizer::Sgd), 4, [3, 5, 1, 1]),
    ]
}

/// Shapes that take each route through the fused step.
fn awkward_shapes() -> Vec<Workload> {
    let sgd = |layers, width, dropout| network(layers, width, dropout, Optimizer::Sgd);
    vec![
        // Narrow enough for vectors to run across the rows.
        Workload::on_noise(network(3, 5, 0.2, Optimizer::Adam), ROWS, 9, None),
        // Filters that end inside a vector, with and without pooling, and a single one.
        cnn(sgd(1, 40, 0.3), 13, [2, 17, 3, 2]),
        cnn(sgd(1, 4, 0.3), 9, [3, 19, 3, 1]),
        cnn(sgd(0, 1, 0.0), 12, [2, 1, 2, 2]),
        // A batch in several chunks, whose masks must follow on.
        cnn(sgd(0, 1, 0.5), 16, [2, 33, 2, 1]),
        // A window larger than its map, and a kernel as large as its map.
        cnn(sgd(0, 1, 0.0), 7, [2, 8, 1, 9]),
        cnn(sgd(2, 16, 0.1), 11, [2, 48, 4, 2]),
    ]
}

/// Six steps, in file order and then reordered, each epoch ending in a short batch.
fn train(workload: &Workload, mut trainer: impl Trainer) -> (Vec<f32>, Vec<f32>) {
    let mut dropout = workload.dropout();
    for _ in 0..2 {
        [0..19, 19..38, 38..ROWS].into_iter().for_each(|batch| trainer.step(batch, &mut dropout));
        trainer.reorder(&(0..ROWS).map(|row| (row * 7 % ROWS) as u32).collect::<Vec<_>>());
    }
    (trainer.weights().unwrap(), trainer.predict().unwrap().into_iter().collect())
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

fn assert_follows_candle(workload: &Workload, trainer: impl Trainer) {
    let (expected_weights, expected_outputs) =
        train(workload, CandleTrainer::new(workload).unwrap());
    let (weights, outputs) = train(workload, trainer);
    let moved = distance(&expected_weights, &workload.weights);
    let (apart, outputs_apart) =
        (distance(&weights, &expected_weights), distance(&outputs, &expected_outputs));
    assert!(
        moved > 1e-3 && apart < WEIGHT_TOLERANCE * moved && outputs_apart < OUTPUT_TOLERANCE,
        "{:?}: weights moved {moved} and are {apart} apart; outputs are {outputs_apart} apart",
        workload.network,
    );
}

#[test]
fn the_fused_step_follows_candle_with_the_same_bits_on_every_instruction_set() {
    for w in mlps().into_iter().chain(cnns()).chain(awkward_shapes()) {
        let fused = |arch| w.fused(arch);
        let plain = train(&w, fused(instruction_sets()[0].1));
        for (name, arch) in instruction_sets() {
            assert_follows_candle(&w, fused(arch));
            assert!(train(&w, fused(arch)) == plain, "{name}: {:?}", w.network);
        }
    }
}

/// In one piece, and then with the data in strips and the batches in pieces.
fn assert_burn_follows_candle(device: &Device) {
    for workload in mlps().iter().chain(&cnns()) {
        assert_follows_candle(workload, workload.on_burn(device, Limits::NONE));
    }
    for (workload, values, terms) in
        [(&mlps()[1], 3 * ROWS, 99), (&mlps()[0], 999, 7), (&cnns()[1], 99_999, 400)]
    {
        assert_follows_candle(workload, workload.on_burn(device, Limits { values, terms }));
    }
}

#[test]
fn burn_flex_follows_candle() {
    assert_burn_follows_candle(&Device::flex());
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn burn_wgpu_follows_candle() {
    assert_burn_follows_candle(&models::Adapter::all().unwrap()[0].open().unwrap());
}
