//! Networks on a GPU: which train together, and what happens when memory runs out.

use std::collections::{HashMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use burn::tensor::Device;

use super::ledger::Ledger;
use super::member::{Member, Outline};
use super::pace::Pace;
use super::shape::{Load, Shape, padded};
use super::single::Single;
use super::stack::Stack;
use super::{CACHE_BYTES, Engine, Failure, FoldKey};
use crate::cache::Cache;
use crate::network::architecture::Architecture;
use crate::network::upload::{Limits, Uploaded};

/// wgpu does not say how much memory a device has, so stacks start within this.
const STACK_BYTES: usize = 512 << 20;

/// Each call starts with at least this, so that a passing failure cannot end stacking for good.
const LEAST_STACK_BYTES: usize = 16 << 20;

pub(super) struct Gpu {
    pub device: Device,
    limits: Limits,
    /// What one stack may take. It falls whenever one fails.
    stack_bytes: usize,
    uploads: Cache<FoldKey, Uploaded>,
    /// For a shape, a number of parts and a padded number of scored rows.
    paces: HashMap<(Shape, usize, usize), Pace>,
    /// The shapes and batch sizes of single members whose shaders have been compiled.
    warm: HashSet<(Architecture, usize)>,
    /// A stack that takes more fails when it first stops, as on a device with no more memory.
    #[cfg(test)]
    pub injected_bytes: usize,
    /// The members of each stack so far.
    #[cfg(test)]
    pub stacks: Vec<usize>,
}

impl Gpu {
    pub fn new(device: Device, limits: Limits) -> Self {
        Self {
            device,
            limits,
            stack_bytes: STACK_BYTES,
            uploads: Cache::new(CACHE_BYTES),
            paces: HashMap::new(),
            warm: HashSet::new(),
            #[cfg(test)]
            injected_bytes: usize::MAX,
            #[cfg(test)]
            stacks: Vec::new(),
        }
    }

    /// Trains the members until the ledger awaits none, the earliest first.
    pub fn train(&mut self, engine: &Engine, members: Vec<Member>, ledger: &mut Ledger) {
        self.stack_bytes = self.stack_bytes.max(LEAST_STACK_BYTES);
        let mut waiting = VecDeque::from(members);
        while let Some(mut first) = waiting.pop_front() {
            if !first.prune(ledger) {
                continue;
            }
            let (limits, bytes) = (self.limits, self.stack_bytes);
            let opened = Shape::of(&first).and_then(|shape| {
                let mut load = Load::of(shape, &[]);
                load.admits(&first, limits, bytes).then_some((shape, load))
            });
            let Some((shape, mut load)) = opened else {
                self.train_singly(engine, &first, ledger);
                self.release(STACK_BYTES);
                continue;
            };
            let mut stack = vec![first];
            // One whose fold has no room does not shut out later ones whose folds are there.
            for mut member in std::mem::take(&mut waiting) {
                let matches = Shape::of(&member) == Some(shape) && member.prune(ledger);
                if matches && load.admits(&member, limits, bytes) {
                    stack.push(member);
                } else {
                    waiting.push_back(member);
                }
            }
            // A device seldom says clearly that memory ran out, so any failure counts as that.
            // What fails for another reason ends up single, and is reported there.
            if self.train_stack(engine, shape, &stack, ledger).is_ok() {
                self.release(STACK_BYTES);
            } else {
                self.stack_bytes = load.bytes() / 2;
                stack.into_iter().rev().for_each(|member| waiting.push_front(member));
                self.uploads.clear();
                self.release(0);
            }
        }
        // A failure is known before the work ahead of it is done, and a process that ends while its
        // driver still compiles a shader can crash. The next training reports a device that is lost.
        _ = guarded(|| self.device.sync().map_err(|error| Failure::Device(error.to_string())));
    }

    fn train_stack(
        &mut self,
        engine: &Engine,
        shape: Shape,
        members: &[Member],
        ledger: &mut Ledger,
    ) -> Result<(), Failure> {
        #[cfg(test)]
        self.stacks.push(members.len());
        let paces = members.iter().map(|member| self.pace(engine, shape, member));
        let paces = paces.collect::<Result<Vec<_>, _>>()?;
        let mut stack = guarded(|| self.stack(engine, shape, members))?;
        loop {
            let arrivals = guarded(|| stack.advance())?;
            if arrivals.is_empty() {
                return Ok(());
            }
            for arrival in arrivals {
                let member = &members[arrival.member];
                let seconds = paces[arrival.member].seconds(member.steps_in(arrival.epochs));
                member.report(ledger, arrival.epochs, arrival.outputs, seconds);
            }
            #[cfg(test)]
            if Load::of(shape, members).bytes() > self.injected_bytes {
                return Err(Failure::Device("out of memory".into()));
            }
        }
    }

    fn stack<'a>(
        &self,
        engine: &Engine,
        shape: Shape,
        members: &'a [Member<'a>],
    ) -> Result<Stack<'a>, Failure> {
        Stack::new(shape, members, &self.device, &|fold| self.upload(engine, fold))
    }

    fn pace(&mut self, engine: &Engine, shape: Shape, member: &Member) -> Result<Pace, Failure> {
        let key = (shape, member.parts, padded(member.fold.scored_rows));
        if let Some(&pace) = self.paces.get(&key) {
            return Ok(pace);
        }
        let mut load = Load::of(shape, std::slice::from_ref(member));
        let more =
            (1..member.parts).take_while(|_| load.admits(member, self.limits, self.stack_bytes));
        let copies = vec![member.clone(); 1 + more.count()];
        let pace = guarded(|| Pace::measure(self.stack(engine, shape, &copies)?, copies.len()))?;
        Ok(*self.paces.entry(key).or_insert(pace))
    }

    fn train_singly(&mut self, engine: &Engine, member: &Member, ledger: &mut Ledger) {
        let is_new = self.warm.insert((member.architecture.clone(), member.network.batch_size));
        let mut single =
            guarded(|| Single::new(member, &*self.upload(engine, &member.fold)?, is_new));
        for &epochs in member.stops.keys() {
            let running = single.as_mut().map_err(|failure| failure.clone());
            match running.and_then(|single| guarded(|| single.advance(epochs))) {
                Ok((outputs, seconds)) => {
                    member.report(ledger, epochs, outputs.ok_or(Failure::Diverged), seconds);
                }
                Err(failure) => {
                    member.report(ledger, epochs, Err(failure.clone()), 0.0);
                    single = Err(failure);
                }
            }
        }
    }

    fn upload(&self, engine: &Engine, outline: &Outline) -> Result<Arc<Uploaded>, Failure> {
        self.uploads.get(outline.key, || {
            let fold = engine.fold(outline.problem, outline.key)?;
            Ok((Uploaded::new(&fold, &self.device, self.limits), fold.bytes()))
        })
    }

    /// Gives back the memory that burn keeps for reuse, if it is more than `idle_bytes`.
    fn release(&self, idle_bytes: usize) {
        // A device that cannot even do this fails the next training too, which reports it.
        _ = guarded(|| {
            let usage = self.device.memory_pool_usage();
            if usage
                .is_some_and(|usage| usage.bytes_reserved > usage.bytes_in_use + idle_bytes as u64)
            {
                self.device.memory_cleanup();
            }
            Ok(())
        });
    }
}

/// burn and wgpu report most of a device's failures by panicking.
fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(Failure::Device(text.unwrap_or("it gave no reason").into()))
    })
}
