//! What only a real adapter can show.

use super::*;

/// On a thread with a deep stack, which compiling a shader needs. The tests take turns, since burn
/// has one device for each adapter, and one test's failures and memory would show in another's.
fn with_adapter(test: impl FnOnce(&Adapter) + Send) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(32 << 20);
        thread.spawn_scoped(scope, || test(&Adapter::all().unwrap()[0])).unwrap();
    });
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn stacks_agree_contain_divergence_and_split() {
    with_adapter(|adapter| {
        let mut engine = Engine::gpu(adapter).unwrap();
        assert_stacked_single_and_cpu_agree(&engine);
        gpu_of(&mut engine).stacks.clear();
        assert_divergence_stays_put(&engine);
        assert_eq!(std::mem::take(&mut gpu_of(&mut engine).stacks), [15; 4]);
        assert_stacks_split_until_they_fit(engine, &[500_000]);
    });
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn the_longest_stacked_batch_misses_no_row() {
    with_adapter(|adapter| {
        let diamonds = problem("diamonds", Metric::Rmse, 53_940, 5);
        let model = |rate| {
            mlp(|n| {
                (n.optimizer, n.learning_rate, n.layers, n.epochs) = (Optimizer::Sgd, rate, 1, 1);
                n.batch_size = Limits::SOFTWARE.terms / 128 * 128;
            })
        };
        let models = [0.05, 0.1].map(model);
        let mut all = requests(&diamonds, &models, 0);
        all.iter_mut().for_each(|request| request.stage = Stage::Test);
        let mut engine = Engine::gpu(adapter).unwrap();
        assert_agree(&together(&engine, &all), &singly(&Engine::cpu(), &all));
        assert_eq!(gpu_of(&mut engine).stacks, [2]);
    });
}

#[test]
#[ignore = "needs lavapipe as the only adapter"]
fn a_refused_buffer_splits_the_stack() {
    with_adapter(|adapter| {
        // Without limits, the 70 folds of 16,128 rows of 32 inputs pass lavapipe's 128 MiB.
        let mut engine = on(adapter.open().unwrap(), Limits::NONE);
        let diamonds = problem("diamonds", Metric::Rmse, 20_160, 2);
        let model = [mlp(|n| (n.layers, n.epochs) = (0, 0))];
        let all: Vec<_> = (0..35).flat_map(|seed| requests(&diamonds, &model, seed)).collect();
        assert_agree(&together(&engine, &all), &singly(&Engine::cpu(), &all));
        assert_eq!(gpu_of(&mut engine).stacks, [70, 35, 35]);
    });
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn memory_is_flat_over_500_trials_of_varied_shape() {
    with_adapter(|adapter| {
        let (mut engine, wine) =
            (Engine::gpu(adapter).unwrap(), problem("wine", Metric::LogLoss, 60, 2));
        let model = |k: usize| {
            mlp(|n| {
                (n.layers, n.width, n.batch_size) = (1 + k % 3, 1 + k * 7 % 31, 12 + k * 5 % 19);
                n.epochs = 1;
            })
        };
        let models: Vec<_> = (0..500).map(model).collect();
        let mut usages = Vec::new();
        for models in models.chunks(50) {
            let mut all = requests(&wine, models, 0);
            all.iter_mut().for_each(|request| request.stage = Stage::Test);
            assert!(together(&engine, &all).iter().all(Result::is_ok));
            let device = &gpu_of(&mut engine).device;
            device.sync().unwrap();
            usages.push(device.memory_pool_usage().unwrap());
        }
        // burn keeps a bounded number of kernel arguments, whose sizes vary a little.
        let (first, later) = (&usages[1], &usages[2..]);
        for usage in later {
            assert!(usage.number_allocs <= first.number_allocs, "{usages:?}");
            assert!(usage.bytes_in_use <= first.bytes_in_use + (8 << 10), "{usages:?}");
            assert!(usage.bytes_reserved <= first.bytes_reserved / 20 * 21, "{usages:?}");
        }
    });
}
