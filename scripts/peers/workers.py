"""The processes in which peers run: one for each core, or one that has them all."""

import ctypes
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import fmean
from typing import TypeVar

from .peer import Setting, Trainer
from .work import Timing, Work

Answer = TypeVar("Answer")

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "TF_NUM_INTRAOP_THREADS",
    "TF_NUM_INTEROP_THREADS",
)
# glibc's M_TRIM_THRESHOLD, M_MMAP_MAX and M_ARENA_MAX. By default it hands large arrays back to the
# system, and the peers would fault their pages in again at every step.
KEEP_FREED_MEMORY = {-1: 2**31 - 1, -4: 0, -8: 1}

# A worker's own state.
_trainers: dict[Setting, Trainer] = {}


def _start(cores: list[int]) -> None:
    os.sched_setaffinity(0, cores)
    os.environ.update({name: str(len(cores)) for name in THREAD_VARIABLES})
    # TensorFlow turns oneDNN on for some processors only, and its convolutions are the fast ones.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
    os.environ.update(KERAS_BACKEND="tensorflow", TF_CPP_MIN_LOG_LEVEL="3")
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for option, value in KEEP_FREED_MEMORY.items():
            mallopt(option, value)


def _prepare(share: int, setting: Setting, work: Work) -> None:
    _trainers[setting] = setting.prepare(work)


def _probe(share: int, setting: Setting, seconds: float) -> float:
    return _trainers[setting].probe(seconds)


def _run(share: int, setting: Setting, shares: int) -> Timing:
    return _trainers[setting].run(share, shares)


def _forget(share: int) -> None:
    _trainers.clear()


class Layout:
    """Processes that work at the same time, each pinned to its own group of cores."""

    def __init__(self, name: str, groups: Sequence[list[int]]) -> None:
        self.name = name
        self.processes = [
            ProcessPoolExecutor(1, get_context("spawn"), _start, (cores,)) for cores in groups
        ]

    def _on_all(self, task: Callable[..., Answer], *arguments: object) -> list[Answer]:
        started = [
            process.submit(task, share, *arguments) for share, process in enumerate(self.processes)
        ]
        return [future.result() for future in started]

    def probe(self, setting: Setting, work: Work, seconds: float) -> float:
        """Warm a setting up, and estimate its wall time for the work."""
        self._on_all(_prepare, setting, work)
        return fmean(self._on_all(_probe, setting, seconds)) / len(self.processes)

    def run(self, setting: Setting) -> Timing:
        """Do the work that was probed.

        The time is the mean over the processes, so an uneven division costs the peer nothing.
        """
        shares = self._on_all(_run, setting, len(self.processes))
        errors: dict[tuple[float, ...], list[float]] = {}
        for share in shares:
            for configuration, values in share.errors.items():
                errors.setdefault(configuration, []).extend(values)
        return Timing(fmean(share.seconds for share in shares), errors)

    def forget(self) -> None:
        self._on_all(_forget)

    def close(self) -> None:
        for process in self.processes:
            process.shutdown(cancel_futures=True)


def layouts(cores: list[int]) -> list[Layout]:
    """Both ways to use the cores. No process starts before it is needed."""
    apart = Layout("one process per core", [[core] for core in cores])
    return [apart, Layout("one process on all cores", [cores])] if len(cores) > 1 else [apart]
