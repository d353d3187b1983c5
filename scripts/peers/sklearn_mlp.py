# mypy: disable-error-code="import-not-found"
"""scikit-learn's MLPRegressor, in float32, with no penalty, shuffling, checks or early stop."""

import warnings
from dataclasses import dataclass
from time import perf_counter
from typing import ClassVar

from .work import Model, Timing, Trainings, Work


@dataclass(frozen=True)
class SklearnMlp:
    library: ClassVar[str] = "scikit-learn"

    def __str__(self) -> str:
        return self.library

    def prepare(self, work: Work) -> "MlpTrainer":
        assert isinstance(work, Trainings) and not work.network.dropout
        return MlpTrainer(work)


class MlpTrainer:
    def __init__(self, work: Trainings) -> None:
        import sklearn
        from sklearn.exceptions import ConvergenceWarning

        sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
        warnings.simplefilter("ignore", ConvergenceWarning)
        self.work = work
        self.fit(work.rates[0], seed=0, epochs=1)

    def fit(self, rate: float, seed: int, epochs: int) -> Model:
        from sklearn.neural_network import MLPRegressor

        network, split = self.work.network, self.work.split
        return MLPRegressor(
            hidden_layer_sizes=(network.width,) * network.layers,
            batch_size=network.batch_size,
            learning_rate_init=rate,
            max_iter=epochs,
            n_iter_no_change=epochs + 1,
            alpha=0.0,
            epsilon=1e-7,
            shuffle=False,
            random_state=seed,
        ).fit(split.inputs, split.targets)

    def probe(self, seconds: float) -> float:
        start, epochs = perf_counter(), 0
        while not epochs or perf_counter() - start < seconds:
            epochs += self.fit(self.work.rates[0], seed=0, epochs=2).n_iter_
        return (perf_counter() - start) / epochs * self.work.network.epochs * self.work.count

    def run(self, share: int, shares: int) -> Timing:
        split, errors = self.work.split, dict[tuple[float, ...], list[float]]()
        start = perf_counter()
        for repeat in range(share, self.work.repeats, shares):
            for rate in self.work.rates:
                model = self.fit(rate, repeat, self.work.network.epochs)
                residuals = model.predict(split.score_inputs) - split.score_targets
                errors.setdefault((rate,), []).append(float((residuals**2).mean() ** 0.5))
        return Timing(perf_counter() - start, errors)
