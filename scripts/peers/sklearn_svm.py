# mypy: disable-error-code="import-not-found"
"""scikit-learn's libsvm, which computes in float64 whatever it is given.

With a precomputed kernel, a fold's distances serve every γ, and a kernel matrix every C.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import ClassVar

from .work import Grid, Split, Timing, Work

CACHE_MEGABYTES = 1000


@dataclass(frozen=True)
class Libsvm:
    precomputed: bool
    shrinking: bool
    library: ClassVar[str] = "libsvm"

    def __str__(self) -> str:
        kernel = "precomputed" if self.precomputed else "its own"
        return f"libsvm ({kernel} kernel, shrinking {'on' if self.shrinking else 'off'})"

    def prepare(self, work: Work) -> "SvmTrainer":
        assert isinstance(work, Grid)
        return SvmTrainer(self, work)


class SvmTrainer:
    def __init__(self, setting: Libsvm, work: Grid) -> None:
        import sklearn

        sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
        self.setting, self.work = setting, work
        self.search(work.folds[0], work.cs[:1], work.gammas[:1])

    def search(
        self, fold: Split, cs: Sequence[float], gammas: Sequence[float]
    ) -> dict[tuple[float, ...], float]:
        import numpy as np
        from sklearn.metrics.pairwise import euclidean_distances
        from sklearn.svm import SVC

        precomputed, errors = self.setting.precomputed, dict[tuple[float, ...], float]()
        rows = [fold.inputs, fold.score_inputs]
        if precomputed:
            # libsvm caches the kernel in float32, so the faster exponential loses nothing.
            distances = [
                euclidean_distances(part, fold.inputs, squared=True).astype(np.float32)
                for part in rows
            ]
        for gamma in gammas:
            if precomputed:
                # The floor keeps clear of subnormal numbers, which are slow.
                exponents = (np.maximum(-gamma * part, -80) for part in distances)
                rows = [np.exp(part, out=part).astype(np.float64) for part in exponents]
            for c in cs:
                model = SVC(
                    C=c,
                    kernel="precomputed" if precomputed else "rbf",
                    gamma=gamma,
                    shrinking=self.setting.shrinking,
                    cache_size=CACHE_MEGABYTES,
                ).fit(rows[0], fold.targets)
                errors[c, gamma] = float((model.predict(rows[1]) != fold.score_targets).mean())
        return errors

    def probe(self, seconds: float) -> float:
        """One fold, however long it takes: the cost of a fit varies too much over the grid."""
        start = perf_counter()
        self.search(self.work.folds[0], self.work.cs, self.work.gammas)
        return (perf_counter() - start) * len(self.work.folds)

    def run(self, share: int, shares: int) -> Timing:
        start, errors = perf_counter(), dict[tuple[float, ...], list[float]]()
        for number, fold in enumerate(self.work.folds):
            gammas = self.work.gammas[(share + number) % shares :: shares]
            for configuration, error in self.search(fold, self.work.cs, gammas).items():
                errors.setdefault(configuration, []).append(error)
        return Timing(perf_counter() - start, errors)
