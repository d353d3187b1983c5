"""Tests of a comparison's output folder, paired on benchmark and repeat, as Markdown tables.

The strategies are ranked within each repeat of each benchmark, and a two-sided Wilcoxon test takes
the differences of two strategies' ranks. Holm's correction covers one table. It needs SciPy.
"""

import argparse
import importlib
import json
import math
import statistics
from collections import defaultdict
from pathlib import Path

stats = importlib.import_module("scipy.stats")

# By benchmark and repeat, and then by label.
Ranks = dict[tuple[str, int], dict[str, float]]


def ranks_at(folder: Path, budget: int) -> Ranks:
    errors: Ranks = defaultdict(dict)
    for benchmark in json.loads((folder / "finals.json").read_text())["benchmarks"]:
        for cell in (cell for cell in benchmark["cells"] if cell["budget"] == budget):
            for repeat, error in zip(cell["repeats"], cell["errors"], strict=True):
                rounded = math.inf if error is None else float(f"{error:.11e}")
                errors[benchmark["name"], repeat][cell["label"]] = rounded
    if len({frozenset(block) for block in errors.values()}) != 1:
        raise SystemExit(f"{folder}: at budget {budget}, some runs are missing")
    return {
        key: dict(zip(block, stats.rankdata(list(block.values())), strict=True))
        for key, block in errors.items()
    }


def holm(p_values: list[float]) -> list[float]:
    ordered = sorted(p_values)
    steps = [min(1.0, (len(ordered) - place) * p) for place, p in enumerate(ordered)]
    return [max(steps[: ordered.index(p) + 1]) for p in p_values]


def show(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print()


def show_pairs(ranks: Ranks, pairs: list[tuple[str, str]]) -> None:
    differences = [[block[a] - block[b] for block in ranks.values()] for a, b in pairs]
    p_values = holm([float(stats.wilcoxon(d).pvalue) if any(d) else 1.0 for d in differences])
    rows = []
    for (a, b), d, p in zip(pairs, differences, p_values, strict=True):
        record = f"{sum(x < 0 for x in d)} / {d.count(0)} / {sum(x > 0 for x in d)}"
        rows.append([a, b, f"{statistics.mean(d):+.2f}", record, f"{p:.1g}"])
    show(["strategy", "against", "mean rank difference", "wins / ties / losses", "p"], rows)


def show_ranks(ranks: Ranks) -> list[str]:
    def mean(label: str, name: str | None = None) -> float:
        return statistics.mean(b[label] for key, b in ranks.items() if name in (None, key[0]))

    names = list(dict.fromkeys(name for name, _ in ranks))
    labels = sorted(next(iter(ranks.values())), key=mean)
    rows = [[x, f"{mean(x):.2f}", *(f"{mean(x, n):.1f}" for n in names)] for x in labels]
    show(["strategy", "mean rank", *names], rows)
    return labels


def show_own_times(folder: Path) -> None:
    """Without the first trial, whose time includes the start of an external program."""
    seconds = defaultdict(list)
    for path in folder.glob("runs/*.jsonl"):
        header, *lines = [json.loads(line) for line in path.read_text().splitlines()]
        if header["budget"] == max(header["benchmark"]["budgets"]):
            trials = [line["trial"] for line in lines if "trial" in line]
            own = sum(trial["strategy_seconds"] for trial in trials if trial["number"] > 1)
            seconds[header["strategy"]["label"]].append(own)
    rows = [[x, str(len(s)), f"{statistics.mean(s):.3f}"] for x, s in sorted(seconds.items())]
    show(["strategy", "runs", "own seconds for a run"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for budget in (30, 100):
        print(f"## Budget {budget}\n")
        ranks = ranks_at(folder, budget)
        labels = show_ranks(ranks)
        show_pairs(ranks, [("auto", label) for label in labels if label != "auto"])
        if twins := [(x, f"optuna-{x}") for x in labels if f"optuna-{x}" in labels]:
            show_pairs(ranks, twins)
    show_own_times(folder)


if __name__ == "__main__":
    main()
