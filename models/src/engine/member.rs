//! The trainings behind some requests. Those that differ only in epochs are one.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use datasets::Targets;
use ndarray::Array2;

use super::ledger::{Ledger, Slot};
use super::{Engine, Failure, FoldKey, Model, Request};
use crate::network::architecture::Architecture;
use crate::network::trainer::Training;
use crate::{Network, Problem};

/// What planning and scoring need of a fold. The folds of all requests may not fit in memory.
pub(super) struct Outline<'a> {
    pub problem: &'a Problem,
    pub key: FoldKey,
    pub rows: usize,
    pub scored_rows: usize,
    inputs: usize,
    targets: Targets,
}

/// One network on one fold.
#[derive(Clone)]
pub(super) struct Member<'a> {
    pub fold: Rc<Outline<'a>>,
    /// Its epochs are left at zero, since `stops` has them.
    pub network: Network,
    pub architecture: Architecture,
    /// The epochs after which it is scored, and for whom.
    pub stops: BTreeMap<usize, Vec<Slot>>,
    /// The parts of each request that it serves.
    pub parts: usize,
}

impl Member<'_> {
    pub fn batch_rows(&self) -> usize {
        self.network.batch_size.min(self.fold.rows)
    }

    pub fn steps_in(&self, epochs: usize) -> usize {
        epochs.saturating_mul(self.fold.rows.div_ceil(self.batch_rows()))
    }

    /// Drops the stops that nobody waits for, and says whether any are left.
    pub fn prune(&mut self, ledger: &Ledger) -> bool {
        self.stops.retain(|_, slots| slots.iter().any(|&slot| ledger.awaits(slot)));
        !self.stops.is_empty()
    }

    /// Records what it predicted after `epochs`, which alone takes `seconds`.
    pub fn report(
        &self,
        ledger: &mut Ledger,
        epochs: usize,
        outputs: Result<Array2<f32>, Failure>,
        seconds: f64,
    ) {
        let error =
            outputs.map(|outputs| self.fold.problem.metric.score(&outputs, &self.fold.targets));
        for &slot in self.stops.get(&epochs).into_iter().flatten() {
            ledger.record(slot, (error.clone(), seconds));
        }
    }
}

/// The members that the requests for networks need. What cannot be trained is recorded at once.
pub(super) fn gather<'a>(
    engine: &Engine,
    requests: &[Request<'a>],
    ledger: &mut Ledger,
) -> Vec<Member<'a>> {
    let mut members: Vec<Member> = Vec::new();
    let mut on_fold = HashMap::<FoldKey, Vec<usize>>::new();
    for (index, request) in requests.iter().enumerate() {
        let Model::Network(network) = request.model else { continue };
        let (epochs, network) = (network.epochs, Network { epochs: 0, ..network.clone() });
        let keys = request.folds();
        for (part, &key) in keys.iter().enumerate() {
            let slot = Slot { request: index, part };
            let known = on_fold.entry(key).or_default();
            if let Some(&twin) = known.iter().find(|&&other| members[other].network == network) {
                members[twin].stops.entry(epochs).or_default().push(slot);
                continue;
            }
            let fold = match known.first() {
                Some(&other) => Ok(members[other].fold.clone()),
                None => outline(engine, request.problem, key),
            };
            match fold.and_then(|fold| Ok((architecture(&network, &fold)?, fold))) {
                Ok((architecture, fold)) => {
                    known.push(members.len());
                    let (network, stops) = (network.clone(), [(epochs, vec![slot])].into());
                    members.push(Member { fold, network, architecture, stops, parts: keys.len() });
                }
                Err(failure) => {
                    ledger.record(slot, (Err(failure), 0.0));
                    break;
                }
            }
        }
    }
    members
}

fn outline<'a>(
    engine: &Engine,
    problem: &'a Problem,
    key: FoldKey,
) -> Result<Rc<Outline<'a>>, Failure> {
    let fold = engine.fold(problem, key)?;
    let ((rows, inputs), scored_rows) = (fold.train.inputs.dim(), fold.score.inputs.nrows());
    let targets = fold.score.targets.clone();
    Ok(Rc::new(Outline { problem, key, rows, scored_rows, inputs, targets }))
}

fn architecture(network: &Network, fold: &Outline) -> Result<Architecture, Failure> {
    let (dataset, (_, seed, part)) = (&fold.problem.dataset, fold.key);
    let architecture =
        Architecture::new(network, fold.inputs, dataset.image_side(), dataset.classes())?;
    Training::new(network, &architecture, fold.rows, seed, part)?;
    Ok(architecture)
}
