"""The rows that need no peer."""

import json

from .agreement import Agreement
from .harness import Harness, HarnessError, Outcome
from .table import Line

FEW_TRIALS, MANY_TRIALS = 1_000, 101_000
ROUNDS = 3


def scaling(harness: Harness, suite: str, cores: int) -> Line:
    """Whole commands, with their reports."""
    one, many = harness.suite(suite, jobs=1), harness.suite(suite, jobs=cores)
    summary, other = ((outcome.out / "summary.csv").read_text() for outcome in (one, many))
    skipped = len(json.loads((one.out / "manifest.json").read_text())["skipped"])
    return Line(
        f"`suite {suite}`, {cores} jobs against 1" + (f" ({skipped} skipped)" if skipped else ""),
        f"{many.whole:.1f} s",
        f"{one.whole:.1f} s",
        f"{one.whole / many.whole:.2f}×",
        Agreement("equal summaries" if summary == other else "the summaries", summary == other),
    )


def random_search(harness: Harness, trials: int) -> Outcome:
    keys = {"model": "function", "function": "branin", "strategies": ["random"]}
    outcome = harness.benchmark({**keys, "budgets": [trials]}, jobs=1)
    journals = [path.read_bytes().splitlines() for path in outcome.out.glob("runs/*.jsonl")]
    written = sum(line.startswith(b'{"trial"') for journal in journals for line in journal)
    if written != trials:
        raise HarnessError(f"the journal has {written} trials instead of {trials}")
    return outcome


def overhead(harness: Harness) -> Line:
    """A long random search less a short one, which cancels start-up and the report's fixed cost."""
    rounds = [[random_search(harness, n) for n in (FEW_TRIALS, MANY_TRIALS)] for _ in range(ROUNDS)]
    few, many = zip(*rounds, strict=True)
    trials = MANY_TRIALS - FEW_TRIALS
    whole = min(run.whole for run in many) - min(run.whole for run in few)
    running = min(run.running for run in many) - min(run.running for run in few)
    return Line(
        "The harness's own time for a trial of Branin's function, with one job",
        f"{whole:.2f} s for {trials:,} more",
        "",
        f"{whole / trials * 1e6:.1f} µs ({running / trials * 1e6:.1f} µs before the report)",
        Agreement(""),
    )
