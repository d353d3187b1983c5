"""Tests of the comparisons that the source papers claim, as Markdown tables.

It reads the finals.json of each output folder within FOLDER. A two-sided Wilcoxon test takes the
differences of two strategies' errors, paired by repeat. As in a report, Holm's correction covers
one benchmark and budget. It needs SciPy.
"""

import argparse
import json
import math
import statistics
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from paired import holm, show, stats

# By benchmark, budget, label and measure, and then by repeat.
Errors = dict[tuple[str, int, str, str], dict[int, float]]


@dataclass(frozen=True)
class Claim:
    """That one strategy has lower errors than the others."""

    title: str
    benchmarks: list[str]
    budgets: list[int]
    strategy: str
    others: list[str]
    measure: str = "errors"
    # With one repeat of each benchmark, the pairs have to come from all of them.
    pooled: bool = False


def each(pattern: str, *values: str) -> list[str]:
    return [pattern.format(value) for value in values]


BASELINES = ["grid", "random", "bayes-thesis"]
REFINEMENTS = ["interval", "ball", "normal"]
HOUSES = ["house_16H", "house_sales", "Brazilian_houses"]
OPTIMISERS = [
    *("gradient-descent", "multi-start", "nelder-mead", "conjugate-gradient", "newton", "bfgs"),
    *("rprop", "differential-evolution", "cma-es"),
]
RBF = [
    *each("rbf-raetsch-{}", "banana", "image", "waveform", "german", "titanic", "breast-cancer"),
    *each("rbf-regenerated-{}", "ringnorm", "twonorm"),
]
KERNELS = [
    f"{kernel}-{data}"
    for kernel in ("linear", "fixed-rbf", "tuned-rbf")
    for data in ("mfeat-eo4", "mfeat-eo6", "mfeat-sl4", "mfeat-sl6", "internet_ads")
]
CLAIMS = [
    *(
        Claim("Figure 3.6", ["fig3.6"], [998], f"global degree={d}", [f"local degree={d}"])
        for d in (1, 3, 5)
    ),
    Claim("Table 3.3", ["diamonds-thesis"], [30, 78], "points gamma=0.85", ["points gamma=0.5"]),
    Claim(
        "Figure 3.12",
        ["diamonds-thesis"],
        [70],
        "points gamma=0.85",
        each("with optimizer={}", *OPTIMISERS),
    ),
    Claim(
        "Figure 3.14",
        each("fig3.14-{}", "diamonds", "sensory", *HOUSES),
        [30, 50, 70],
        "sparse-grid",
        BASELINES,
    ),
    Claim("Figure 3.16", each("fig3.16-{}", *HOUSES), [30, 70, 110], "sparse-grid", BASELINES),
    Claim("Figure 3.17", each("fig3.17-{}", *HOUSES), [130], "sparse-grid", BASELINES),
    *(
        Claim(
            "Figure 3.24",
            [f"fig3.24-{function}"],
            [200],
            f"interval gamma={best}",
            each("interval gamma={}", "0", "0.5", "1"),
        )
        for function, best in (("rosenbrock", 0.7), ("rastrigin", 0.8))
    ),
    Claim("Figure 3.28", ["fig3.28"], [30, 50, 90], "random", REFINEMENTS),
    Claim("Figure 3.28", ["fig3.28"], [60, 90], "sparse-grid", BASELINES + REFINEMENTS),
    Claim("Figure 3.29", ["fig3.29"], [200], "random", REFINEMENTS),
    Claim(
        "Table 3.13",
        ["fig3.29"],
        [100],
        "random",
        ["grid", "bayes-thesis", "sparse-grid", *REFINEMENTS],
    ),
    Claim("Business cycles", ["b3-svm"], [52, 625], "response-surface", ["grid", "nelder-mead"]),
    Claim("RBF kernels, test errors", RBF, [54], "vns", ["keerthi-lin"], "test_errors"),
    Claim("Nesting", KERNELS, [601], "nested-vns", ["vns"], pooled=True),
    Claim("Nesting, test errors", KERNELS, [601], "nested-vns", ["vns"], "test_errors", True),
    Claim("Sinc", ["sinc-toy"], [23], "hybrid stop=true", ["bayes stop=true"]),
    Claim("Forest", ["australian-forest"], [23], "threshold stop=true", ["bayes stop=true"]),
    Claim("Forest", ["australian-forest"], [23], "threshold stop=false", ["random"]),
]


def read(folder: Path) -> Errors:
    errors: Errors = {}
    for path in sorted(folder.glob("*/finals.json")):
        for benchmark in json.loads(path.read_text())["benchmarks"]:
            for cell, measure in product(benchmark["cells"], ("errors", "test_errors")):
                if measure in cell:
                    key = (benchmark["name"], cell["budget"], cell["label"], measure)
                    if key in errors:
                        raise SystemExit(f"{path}: another folder has `{key[0]}` too")
                    values = (math.inf if x is None else x for x in cell[measure])
                    above = (x - (benchmark["minimum"] or 0) for x in values)
                    errors[key] = dict(zip(cell["repeats"], above, strict=True))
    return errors


def rows_of(errors: Errors, claim: Claim, names: list[str], budget: int) -> list[list[str]]:
    rows, p_values = [], []
    for other in claim.others:
        pairs = []
        for name in names:
            ours, theirs = (
                errors.get((name, budget, label, claim.measure), {})
                for label in (claim.strategy, other)
            )
            pairs += [(ours[repeat], theirs[repeat]) for repeat in ours if repeat in theirs]
        # Rounded, so that equal counts of wrong rows tie.
        d = [0.0 if a == b else round(a - b, 12) for a, b in pairs]
        p_values.append(float(stats.wilcoxon([x for x in d if x]).pvalue) if any(d) else 1.0)
        medians = [f"{statistics.median(side):.4g}" for side in zip(*pairs, strict=True)]
        record = f"{sum(x < 0 for x in d)} / {d.count(0)} / {sum(x > 0 for x in d)}"
        where = f"{len(names)} pooled" if claim.pooled else names[0]
        rows.append([where, str(budget), other, " / ".join(medians) or "not run", record])
    return [[*row, f"{p:.2g}"] for row, p in zip(rows, holm(p_values), strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (errors := read(folder)):
        raise SystemExit(f"{folder}: no folder within it has a finals.json")
    for claim in CLAIMS:
        print(f"## {claim.title}: `{claim.strategy}`\n")
        groups = [claim.benchmarks] if claim.pooled else [[name] for name in claim.benchmarks]
        cases = product(groups, claim.budgets)
        show(
            ["benchmark", "budget", "against", "medians", "wins / ties / losses", "p"],
            [row for names, budget in cases for row in rows_of(errors, claim, names, budget)],
        )


if __name__ == "__main__":
    main()
