//! Collects the results of requests' parts, and answers each request as soon as it is decided.

use super::{Evaluation, Failure};

/// One part of one request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slot {
    pub request: usize,
    pub part: usize,
}

/// A part's error, and the seconds that it takes alone.
pub(super) type Scored = (Result<f64, Failure>, f64);

pub(super) struct Ledger<'a> {
    /// Emptied once the request is answered.
    parts: Vec<Vec<Option<Scored>>>,
    answer: &'a mut dyn FnMut(usize, Evaluation),
}

impl<'a> Ledger<'a> {
    /// For requests with these numbers of parts. One with none is not its to answer.
    pub fn new(
        counts: impl Iterator<Item = usize>,
        answer: &'a mut dyn FnMut(usize, Evaluation),
    ) -> Self {
        Self { parts: counts.map(|count| vec![None; count]).collect(), answer }
    }

    pub fn awaits(&self, slot: Slot) -> bool {
        matches!(self.parts[slot.request].get(slot.part), Some(None))
    }

    /// As on the CPU, a request ends at the first of its parts that fails, in their own order.
    pub fn record(&mut self, slot: Slot, scored: Scored) {
        if !self.awaits(slot) {
            return;
        }
        let parts = &mut self.parts[slot.request];
        parts[slot.part] = Some(scored);
        if let Some(None) = parts.iter().find(|part| !matches!(part, Some((Ok(_), _)))) {
            return;
        }
        let mut seconds = 0.0;
        let errors = std::mem::take(parts).into_iter().flatten().map(|(error, taken)| {
            seconds += taken;
            error
        });
        let errors = errors.collect();
        (self.answer)(slot.request, Evaluation { errors, seconds });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_is_answered_once_and_by_its_first_failure_whatever_the_order() {
        let mut answers = Vec::new();
        let mut answer =
            |request, found: Evaluation| answers.push((request, found.errors, found.seconds));
        let mut ledger = Ledger::new([4, 2].into_iter(), &mut answer);
        for (request, part, error) in [
            (0, 2, Err(Failure::IterationCap)),
            (1, 1, Ok(0.2)),
            (0, 1, Err(Failure::Diverged)),
            (1, 0, Ok(0.1)),
            (0, 0, Ok(0.5)),
            (0, 3, Ok(0.5)),
        ] {
            ledger.record(Slot { request, part }, (error, 1.0));
        }
        assert_eq!(answers, [(1, Ok(vec![0.1, 0.2]), 2.0), (0, Err(Failure::Diverged), 2.0)]);
    }
}
