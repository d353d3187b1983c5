#!/usr/bin/env python3
"""Convert klaR's B3.RData into DIR/b3/B3.csv.gz, for --data-dir DIR. Needs rdata, but not R.

The data frame's row names become the column `quarter`, which is no feature.
"""

import argparse
import gzip
import importlib
import sys
from pathlib import Path

SHAPE = (157, 14)
TARGET = "PHASEN"


def convert(source: Path, destination: Path) -> None:
    """Write the table, without a time stamp."""
    frame = importlib.import_module("rdata").read_rda(source, default_encoding="utf-8").get("B3")
    if getattr(frame, "shape", None) != SHAPE or TARGET not in frame:
        raise ValueError(f"it has no data frame B3 of {SHAPE[0]} × {SHAPE[1]} with {TARGET}")
    text = frame.to_csv(index_label="quarter", lineterminator="\n")
    destination.parent.mkdir(parents=True, exist_ok=True)
    destination.write_bytes(gzip.compress(text.encode(), mtime=0))
    print(destination)


def main() -> None:
    """Read the command line, and report a failure in one line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, metavar="B3.RData")
    parser.add_argument("folder", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    try:
        convert(arguments.source, arguments.folder / "b3" / "B3.csv.gz")
    except ImportError:
        sys.exit("this needs rdata: pip install rdata")
    except Exception as error:  # rdata raises many kinds for a damaged file.
        sys.exit(f"cannot convert {arguments.source}: {error}")


if __name__ == "__main__":
    main()
