#!/usr/bin/env python3
"""Convert Rätsch's benchmarks.mat into DIR/raetsch/, for --data-dir DIR. Needs scipy.

The file keeps each set's distinct patterns once, and lists each realisation's training and test
rows as indices into them, with repeats. NAME.csv.gz is the first realisation, training rows first,
and NAME.splits.csv.gz gives every realisation as rows of it, counted from 0.
"""

import argparse
import gzip
import hashlib
import importlib
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

SHA256 = "47c19e4bc4716edc4077cfa5ea61edf4d02af4ec51a0ecfe035626ae8b561c75"
SETS = (
    "banana",
    "breast_cancer",
    "diabetis",
    "flare_solar",
    "german",
    "heart",
    "image",
    "ringnorm",
    "splice",
    "thyroid",
    "titanic",
    "twonorm",
    "waveform",
)


def tables(benchmark: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The lines of one set's table and of its splits."""
    features, labels = benchmark["x"].tolist(), benchmark["t"].ravel().tolist()
    realisations = zip(benchmark["train"].tolist(), benchmark["test"].tolist(), strict=True)
    table = [",".join(f"x{number + 1}" for number in range(len(features[0]))) + ",y"]
    splits = ["realisation,split,row"]
    rows_of: defaultdict[int, list[int]] = defaultdict(list)
    for realisation, (train, test) in enumerate(realisations, start=1):
        # A pattern's nth use in a realisation is its nth row, so no row is in one split twice.
        uses: Counter[int] = Counter()
        for side, indices in (("train", train), ("test", test)):
            for pattern in (int(index) - 1 for index in indices):
                if not 0 <= pattern < len(labels):
                    raise ValueError(f"realisation {realisation} has the index {pattern + 1}")
                if uses[pattern] == len(rows_of[pattern]):
                    rows_of[pattern].append(len(table) - 1)
                    table.append(",".join(map(repr, [*features[pattern], int(labels[pattern])])))
                splits.append(f"{realisation},{side},{rows_of[pattern][uses[pattern]]}")
                uses[pattern] += 1
    return table, splits


def convert(source: Path, folder: Path) -> None:
    """Write all thirteen sets."""
    if hashlib.sha256(source.read_bytes()).hexdigest() != SHA256:
        print(f"warning: {source} is not the published file: its SHA-256 differs", file=sys.stderr)
    variables = importlib.import_module("scipy.io").loadmat(source)
    if absent := [name for name in SETS if name not in variables]:
        raise ValueError(f"it lacks {', '.join(absent)}")
    folder.mkdir(parents=True, exist_ok=True)
    for name in SETS:
        benchmark = {field: variables[name][field][0, 0] for field in ("x", "t", "train", "test")}
        for ending, lines in zip(("csv.gz", "splits.csv.gz"), tables(benchmark), strict=True):
            path = folder / f"{name.replace('_', '-')}.{ending}"
            path.write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))
            print(path)


def main() -> None:
    """Read the command line, and report a failure in one line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, metavar="benchmarks.mat")
    parser.add_argument("folder", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    try:
        convert(arguments.source, arguments.folder / "raetsch")
    except ImportError:
        sys.exit("this needs scipy: pip install scipy")
    except Exception as error:  # scipy raises many kinds for a damaged file.
        sys.exit(f"cannot convert {arguments.source}: {error}")


if __name__ == "__main__":
    main()
