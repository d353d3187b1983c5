"""What the contest asks of a peer."""

from collections.abc import Hashable
from typing import Protocol

from .work import Timing, Work


class Trainer(Protocol):
    """A peer that is ready for one piece of work: built, compiled and warmed up."""

    def probe(self, seconds: float) -> float:
        """Estimate the time of the whole work in this process, from a sample of about `seconds`."""

    def run(self, share: int, shares: int) -> Timing:
        """Do every `shares`-th part of the work, starting with part `share`."""


class Setting(Hashable, Protocol):
    """One way to use a peer. It prints as the table names it."""

    @property
    def library(self) -> str: ...

    def prepare(self, work: Work) -> Trainer:
        """Only this imports the library, which reads its number of threads once, on import."""
