//! Which members can share a stack, and how many of them fit in one.
//!
//! Sizes are rounded up, so that more members match and few shaders are compiled. A padded input is
//! zero. A padded unit has zero weights, so its ReLU is shut and they stay zero. A padded row
//! repeats one of the batch and has no share in the loss.

use super::FoldKey;
use super::member::Member;
use crate::Optimizer;
use crate::network::architecture::Dense;
use crate::network::upload::Limits;

/// The steps whose rows and rates are sent to the device at once.
pub(super) const SEGMENT: usize = 32;

/// Far below the 65,535 work groups that a launch may have along one axis.
const MOST_MEMBERS: usize = 1024;

/// A member is padded to this even when it is alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub inputs: usize,
    pub hidden_layers: usize,
    pub width: usize,
    pub outputs: usize,
    pub batch: usize,
    pub classifies: bool,
    pub drops: bool,
    pub uses_adam: bool,
}

/// A power of two from 16 to 128, or a multiple of 128.
pub(super) fn padded(size: usize) -> usize {
    if size < 128 { size.next_power_of_two().max(16) } else { size.next_multiple_of(128) }
}

impl Shape {
    /// `None` for a CNN.
    pub fn of(member: &Member) -> Option<Self> {
        let Member { network, architecture, .. } = member;
        let hidden_layers = network.layers;
        architecture.blocks.is_empty().then(|| Self {
            inputs: padded(architecture.dense[0].inputs),
            hidden_layers,
            width: if hidden_layers > 0 { padded(network.width) } else { 0 },
            outputs: architecture.outputs(),
            batch: padded(member.batch_rows()),
            classifies: architecture.classifies,
            drops: hidden_layers > 0 && network.dropout > 0.0,
            uses_adam: network.optimizer == Optimizer::Adam,
        })
    }

    pub fn layers(self) -> impl Iterator<Item = Dense> {
        (0..=self.hidden_layers).map(move |index| Dense {
            inputs: if index == 0 { self.inputs } else { self.width },
            outputs: if index == self.hidden_layers { self.outputs } else { self.width },
        })
    }

    pub fn parameters(self) -> usize {
        self.layers().map(|layer| (layer.inputs + 1) * layer.outputs).sum()
    }

    /// The most values that one row has in any layer.
    pub fn widest(self) -> usize {
        self.inputs.max(self.width).max(self.outputs)
    }
}

/// What a stack takes on the device, as members are added.
#[derive(Clone)]
pub(super) struct Load {
    shape: Shape,
    members: usize,
    folds: Vec<FoldKey>,
    pooled_rows: usize,
    scored_rows: usize,
}

impl Load {
    pub fn of(shape: Shape, members: &[Member]) -> Self {
        let mut load =
            Self { shape, members: 0, folds: Vec::new(), pooled_rows: 0, scored_rows: 0 };
        members.iter().for_each(|member| load.add(member));
        load
    }

    /// Adds the member if the stack then still fits.
    pub fn admits(&mut self, member: &Member, limits: Limits, bytes: usize) -> bool {
        let mut more = self.clone();
        more.add(member);
        let fits = more.fits(limits, bytes);
        if fits {
            *self = more;
        }
        fits
    }

    fn add(&mut self, Member { fold, .. }: &Member) {
        self.members += 1;
        self.scored_rows = self.scored_rows.max(padded(fold.scored_rows));
        if !self.folds.contains(&fold.key) {
            self.folds.push(fold.key);
            self.pooled_rows += fold.rows + fold.scored_rows;
        }
    }

    /// An upper estimate, which counts the temporary tensors of a step.
    pub fn bytes(&self) -> usize {
        let Shape { inputs, hidden_layers, width, outputs, batch, .. } = self.shape;
        let row = inputs + (2 * hidden_layers + 4) * width + 6 * outputs + 4 * SEGMENT;
        let each = 10 * self.shape.parameters() + batch * row + 2 * self.scored_rows * outputs;
        (self.members * each + self.pooled_rows * (inputs + outputs)) * size_of::<f32>()
    }

    fn fits(&self, limits: Limits, bytes: usize) -> bool {
        let Shape { inputs, outputs, batch, .. } = self.shape;
        let read_back = self.shape.parameters() + self.scored_rows * outputs;
        let largest = read_back.max(batch * self.shape.widest().max(SEGMENT));
        self.members <= MOST_MEMBERS
            && batch.max(self.shape.widest()) <= limits.terms
            && (self.members * largest).max(self.pooled_rows * inputs.max(outputs)) <= limits.values
            && self.bytes() <= bytes
    }
}
