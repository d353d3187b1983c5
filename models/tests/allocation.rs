//! The fused step allocates nothing.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use datasets::{Entry, Fold, Split};
use models::steps::{Architecture, Dropout, FusedTrainer, Trainer, instruction_sets};
use models::{Convolutions, Network};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: both calls go unchanged to the system allocator, and the counter itself never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_fused_step_allocates_nothing() {
    let (mut narrow, mut cnn) = (Network::default(), Network::default());
    narrow.width = 3;
    cnn.convolutions = Some(Convolutions::default());
    cnn.convolutions.iter_mut().for_each(|convolutions| convolutions.kernel = 2);
    for (data, mut network) in [("diamonds", Network::default()), ("wine", narrow), ("digits", cnn)]
    {
        let dataset = Entry::named(data).unwrap().load(None).unwrap();
        let order: Vec<u32> = (0..178).rev().collect();
        let fold = Fold::encode(&dataset, &Split { train: order.clone(), score: vec![] });
        network.dropout = 0.3;
        let (inputs, side) = (fold.train.inputs.ncols(), dataset.image_side());
        let architecture = Architecture::new(&network, inputs, side, dataset.classes()).unwrap();
        let mut generator = ChaCha8Rng::seed_from_u64(0);
        let weights = architecture.initial_weights(&mut generator);
        let mut dropout = Dropout::new(network.dropout, generator);
        for (name, arch) in instruction_sets() {
            let at_first = ALLOCATIONS.get();
            let mut trainer = FusedTrainer::new(&network, &architecture, &weights, &fold, arch);
            let once_built = ALLOCATIONS.get();
            assert!(once_built > at_first);
            trainer.reorder(&order);
            trainer.step(0..100, &mut dropout);
            trainer.step(100..178, &mut dropout);
            assert_eq!(ALLOCATIONS.get(), once_built, "{data} with {name}");
        }
    }
}
