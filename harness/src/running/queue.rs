//! The one queue of trials, drained by rayon's workers and by the GPU's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use anyhow::Context;
use models::{Engine, Stage};
use strategies::Value;

use super::cache::{Cache, Key, Reply};
use super::permits::Permits;
use crate::evaluator::{Evaluator, Lane};

pub struct Job {
    pub evaluator: Arc<Evaluator>,
    pub repeat: usize,
    pub stage: Stage,
    pub level: Option<u64>,
    pub configuration: Vec<Value>,
}

struct Shared {
    engine: Engine,
    cache: Cache,
    permits: Permits,
    stopping: AtomicBool,
    trained: AtomicUsize,
}

pub struct Queue {
    shared: Arc<Shared>,
    cpu: rayon::ThreadPool,
    /// burn leaves a memory pool behind for each thread that touches the GPU, so only one does.
    gpu: Sender<(Job, Key)>,
    gpu_thread: JoinHandle<()>,
}

impl Shared {
    fn compute(&self, job: &Job, key: Key) {
        let answer = (!self.stopping.load(Relaxed)).then(|| {
            self.trained.fetch_add(1, Relaxed);
            let level = job.level.map(|level| Value::Int(level as i64));
            let reduced = job.evaluator.fidelity.as_deref().zip(level.as_ref());
            let values = job.evaluator.names().zip(&job.configuration).chain(reduced);
            job.evaluator.evaluate(&self.engine, job.repeat, job.stage, values)
        });
        self.cache.settle(key, answer);
    }

    fn train(&self, job: &Job, key: Key) {
        let _permit = self.permits.for_training();
        self.compute(job, key);
    }
}

impl Queue {
    pub fn new(engine: Engine, cache: Cache, jobs: usize) -> anyhow::Result<Self> {
        // Compiling a shader recurses deeply.
        const GPU_STACK: usize = 32 << 20;
        let (stopping, trained) = (AtomicBool::new(false), AtomicUsize::new(0));
        let shared =
            Arc::new(Shared { engine, cache, permits: Permits::new(jobs), stopping, trained });
        let cpu = rayon::ThreadPoolBuilder::new()
            .num_threads(jobs)
            .build()
            .context("cannot start the workers")?;
        let (gpu, gpu_jobs) = channel::<(Job, Key)>();
        let on_gpu = shared.clone();
        let drain = move || gpu_jobs.into_iter().for_each(|(job, key)| on_gpu.train(&job, key));
        let gpu_thread = std::thread::Builder::new()
            .stack_size(GPU_STACK)
            .spawn(drain)
            .context("cannot start a thread")?;
        Ok(Self { shared, cpu, gpu, gpu_thread })
    }

    pub fn permits(&self) -> &Permits {
        &self.shared.permits
    }

    /// The caller holds a permit, under which an inline job is computed at once.
    pub fn submit(&self, job: Job, reply: Reply) {
        let Evaluator { fingerprint, lane, fidelity, .. } = &*job.evaluator;
        let key = Key::new(
            fingerprint,
            job.repeat,
            job.stage,
            fidelity.as_deref().zip(job.level),
            job.evaluator.names(),
            &job.configuration,
        );
        if !self.shared.cache.claim(key.clone(), reply) {
            return;
        }
        match lane {
            Lane::Inline => self.shared.compute(&job, key),
            Lane::Cpu => {
                let shared = self.shared.clone();
                self.cpu.spawn_fifo(move || shared.train(&job, key));
            }
            Lane::Gpu => {
                self.gpu.send((job, key)).expect("the GPU's thread lasts as long as the queue")
            }
        }
    }

    /// From now on, jobs go unanswered.
    pub fn stop(&self) {
        self.shared.stopping.store(true, Relaxed);
    }

    pub fn is_stopping(&self) -> bool {
        self.shared.stopping.load(Relaxed)
    }

    /// Ends the GPU's thread, and returns the number of jobs computed.
    pub fn close(self) -> usize {
        drop(self.gpu);
        // Trials catch their own panics, so the thread has none to pass on.
        let _ = self.gpu_thread.join();
        self.shared.trained.load(Relaxed)
    }
}
