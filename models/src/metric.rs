//! Predictions into one error, which is always minimised.

use datasets::{Targets, Task};
use ndarray::{Array2, ArrayView1};

/// How predictions are scored. Regression errors are in the target's original units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The share of rows put in the wrong class.
    ErrorRate,
    /// The mean of −ln p for the true class, with p at least 2⁻⁵².
    LogLoss,
    /// The root of the mean squared difference.
    Rmse,
    /// The mean absolute difference.
    Mae,
    /// The mean of |y − ŷ| / |y|, as a fraction.
    Mape,
    /// The mean of |y − ŷ| / max(|ŷ|, 2⁻⁵²): the "MAPE" of the sparse grid thesis.
    MapeOverPrediction,
}

impl Metric {
    /// Every metric.
    pub const ALL: &[Self] = &[
        Self::ErrorRate,
        Self::LogLoss,
        Self::Rmse,
        Self::Mae,
        Self::Mape,
        Self::MapeOverPrediction,
    ];

    /// The one to use where none is named.
    pub fn usual(task: Task) -> Self {
        if task == Task::Regression { Self::Rmse } else { Self::ErrorRate }
    }

    /// Its name in suite files.
    pub fn name(self) -> &'static str {
        match self {
            Self::ErrorRate => "error_rate",
            Self::LogLoss => "log_loss",
            Self::Rmse => "rmse",
            Self::Mae => "mae",
            Self::Mape => "mape",
            Self::MapeOverPrediction => "mape_over_prediction",
        }
    }

    /// The kind of target it scores.
    pub fn task(self) -> Task {
        match self {
            Self::ErrorRate | Self::LogLoss => Task::Classification,
            _ => Task::Regression,
        }
    }

    /// Scores one row of outputs for each target: a standardised number, or a score for each class.
    pub(crate) fn score(self, outputs: &Array2<f32>, targets: &Targets) -> f64 {
        let total: f64 = match targets {
            Targets::Numbers { values, mean, deviation } => {
                let predictions =
                    outputs.iter().map(|&output| mean + deviation * f64::from(output));
                values
                    .iter()
                    .zip(predictions)
                    .map(|(&truth, guess)| self.of_number(truth, guess))
                    .sum()
            }
            Targets::Classes { labels, .. } => {
                let rows = labels.iter().zip(outputs.rows());
                rows.map(|(&label, scores)| self.of_class(label as usize, scores)).sum()
            }
        };
        let mean = total / outputs.nrows() as f64;
        if self == Self::Rmse { mean.sqrt() } else { mean }
    }

    fn of_number(self, truth: f64, guess: f64) -> f64 {
        let miss = (truth - guess).abs();
        match self {
            Self::Rmse => miss * miss,
            Self::Mae => miss,
            Self::Mape => miss / truth.abs(),
            Self::MapeOverPrediction => miss / guess.abs().max(f64::EPSILON),
            Self::ErrorRate | Self::LogLoss => {
                unreachable!("`Problem::new` matches metric and target")
            }
        }
    }

    /// Among equal scores, the lowest class is the prediction.
    fn of_class(self, label: usize, scores: ArrayView1<f32>) -> f64 {
        let top = scores.fold(f32::NEG_INFINITY, |top, &score| top.max(score));
        if self == Self::ErrorRate {
            return f64::from(scores.iter().position(|&score| score == top) != Some(label));
        }
        let weight = |score: &f32| libm::exp(f64::from(*score) - f64::from(top));
        let probability = weight(&scores[label]) / scores.iter().map(weight).sum::<f64>();
        -libm::log(probability.max(f64::EPSILON))
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn regression_is_scored_in_original_units() {
        // The predictions are 12 and 5.
        let targets = Targets::Numbers { values: vec![8.0, 2.0], mean: 10.0, deviation: 2.0 };
        let score = |metric: Metric| metric.score(&array![[1.0], [-2.5]], &targets);
        assert_eq!(score(Metric::Rmse), 12.5_f64.sqrt());
        assert_eq!(score(Metric::Mae), 3.5);
        assert_eq!(score(Metric::Mape), (4.0 / 8.0 + 3.0 / 2.0) / 2.0);
        assert_eq!(score(Metric::MapeOverPrediction), (4.0 / 12.0 + 3.0 / 5.0) / 2.0);
    }

    #[test]
    fn a_tie_goes_to_the_lowest_class_and_certain_mistakes_stay_finite() {
        let targets = Targets::Classes { labels: vec![0, 1, 1, 1], classes: 2 };
        let outputs = array![[7.0, 7.0], [7.0, 7.0], [0.0, 3e38], [3e38, -3e38]];
        assert_eq!(Metric::ErrorRate.score(&outputs, &targets), 0.5);
        let expected = (1.0 + 1.0 + 0.0 + 52.0) * 2_f64.ln() / 4.0;
        assert!((Metric::LogLoss.score(&outputs, &targets) - expected).abs() < 1e-12);
    }
}
