//! The gradient of the loss with respect to the output layer.

use datasets::Targets;

use super::Units;

/// Sets the deltas for the `chosen` rows, each of which has this `share` in its batch's mean loss.
pub(super) fn compare(units: &mut Units, targets: &Targets, chosen: &[u32], share: f32) {
    let (columns, stride) = (units.outputs.columns(), units.outputs.stride());
    let outputs = units.outputs.values().chunks_exact(stride);
    let rows = outputs.zip(units.deltas.values_mut().chunks_exact_mut(stride)).zip(chosen);
    match targets {
        Targets::Numbers { values, mean, deviation } => {
            for ((outputs, deltas), &row) in rows {
                let wanted = ((values[row as usize] - mean) / deviation) as f32;
                deltas[0] = 2.0 * share * (outputs[0] - wanted);
            }
        }
        Targets::Classes { labels, .. } => {
            for ((outputs, deltas), &row) in rows {
                let deltas = &mut deltas[..columns];
                softmax(&outputs[..columns], deltas);
                deltas[labels[row as usize] as usize] -= 1.0;
                deltas.iter_mut().for_each(|delta| *delta *= share);
            }
        }
    }
}

fn softmax(outputs: &[f32], probabilities: &mut [f32]) {
    let top = outputs.iter().fold(f32::NEG_INFINITY, |top, &output| top.max(output));
    for (probability, output) in probabilities.iter_mut().zip(outputs) {
        // A probability below e⁻²⁵ is lost beside the others, and would fade to subnormal.
        *probability = if output - top < -25.0 { 0.0 } else { libm::expf(output - top) };
    }
    let scale = 1.0 / probabilities.iter().sum::<f32>();
    probabilities.iter_mut().for_each(|probability| *probability *= scale);
}
