"""Adds one night to the history, and draws trend.svg beside it. It needs no package."""

import argparse
import json
import math
import statistics
from html import escape
from pathlib import Path
from typing import Any

FORMAT = 1
SHOWN_NIGHTS = 120
WIDTH, HEIGHT, COLUMNS = 270, 96, 4

Cells = dict[tuple[str, str, int], float]


def regrets(finals: dict[str, Any]) -> Cells:
    """Each cell's median error, above the minimum where that is known."""
    return {
        (benchmark["name"], cell["label"], cell["budget"]): max(
            statistics.median(math.inf if e is None else e for e in cell["errors"])
            - (benchmark["minimum"] or 0),
            1e-6,
        )
        for benchmark in finals["benchmarks"]
        for cell in benchmark["cells"]
    }


def measure(night: Path, baseline: Path) -> dict[str, float]:
    finals = json.loads((night / "finals.json").read_text())
    new, old = regrets(finals), regrets(json.loads(baseline.read_text()))
    values = {}
    for label in sorted({key[1] for key in new}):
        ratios = [new[key] / old[key] for key in new if key[1] == label and key in old]
        if ratios := [ratio for ratio in ratios if 0 < ratio < math.inf]:
            values[f"error ÷ baseline: {label}"] = statistics.geometric_mean(ratios)
    for benchmark in finals["benchmarks"]:
        seconds = sum(cell["seconds"] for cell in benchmark["cells"])
        values[f"training s: {benchmark['name']}"] = seconds
    for path in sorted(night.glob("criterion/**/new/estimates.json")):
        name = json.loads(path.with_name("benchmark.json").read_text())["full_id"]
        values[f"s: {name}"] = json.loads(path.read_text())["median"]["point_estimate"] / 1e9
    return values


def panel(name: str, nights: list[dict[str, Any]]) -> str:
    points = [(i, n["values"][name], n) for i, n in enumerate(nights) if name in n["values"]]
    numbers = [value for _, value, _ in points]
    # At least a tenth high, so that noise looks like noise.
    low, high = min(numbers) * 0.95, max(numbers) * 1.05 or 1.0
    line, dots = "", ""
    for index, value, night in points:
        x = 60 + (WIDTH - 80) * (index + 0.5) / len(nights)
        y = HEIGHT - 12 - (HEIGHT - 38) * (value - low) / (high - low)
        hint = escape(f"{night['night']} {night['commit'][:9]}: {value:.4g}")
        fill = 'fill="white" stroke="#d55e00"' if night["failed"] else 'fill="#0072b2"'
        line += f"{x:.1f},{y:.1f} "
        dots += f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" {fill}><title>{hint}</title></circle>'
    title = name if len(name) <= 46 else f"{name[:18]}…{name[-27:]}"
    return (
        f'<text x="4" y="18">{escape(title)}</text>'
        f'<rect x="60" y="26" width="{WIDTH - 80}" height="{HEIGHT - 38}" fill="#f3f3f3"/>'
        f'<text x="56" y="34" text-anchor="end">{high:.3g}</text>'
        f'<text x="56" y="{HEIGHT - 12}" text-anchor="end">{low:.3g}</text>'
        f'<polyline points="{line}" fill="none" stroke="#0072b2"/>{dots}'
    )


def figure(nights: list[dict[str, Any]]) -> str:
    names = list(dict.fromkeys(name for night in nights for name in night["values"]))
    panels = "\n".join(
        f'<g transform="translate({i % COLUMNS * WIDTH} {24 + i // COLUMNS * HEIGHT})">'
        f"{panel(name, nights)}</g>"
        for i, name in enumerate(names)
    )
    height = 24 + math.ceil(len(names) / COLUMNS) * HEIGHT
    span = escape(f"{nights[0]['night']} to {nights[-1]['night']}")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{COLUMNS * WIDTH}" height="{height}" '
        'font-family="sans-serif" font-size="10"><rect width="100%" height="100%" fill="white"/>\n'
        f'<text x="4" y="16" font-size="13">{span}; lower is better; a ring is a night that failed'
        f"</text>\n{panels}\n</svg>\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("night", type=Path, help="the night's output folder")
    parser.add_argument("baseline", type=Path, help="the baseline's finals.json")
    parser.add_argument("history", type=Path, help="a JSON Lines file, which need not exist")
    parser.add_argument("failed", nargs="*", help="the steps that failed")
    arguments = parser.parse_args()
    try:
        night = {
            "format": FORMAT,
            "night": arguments.night.name,
            "commit": json.loads((arguments.night / "manifest.json").read_text())["commit"],
            "failed": arguments.failed,
            "values": measure(arguments.night, arguments.baseline),
        }
        lines = arguments.history.read_text().splitlines() if arguments.history.exists() else []
        lines = [line for line in lines if line.strip()] + [json.dumps(night)]
        nights = [json.loads(line) for line in lines]
    except (OSError, ValueError) as error:
        parser.exit(1, f"cannot add {arguments.night} to {arguments.history}: {error}\n")
    draft = arguments.history.with_suffix(".part")
    draft.write_text("\n".join(lines) + "\n")
    draft.replace(arguments.history)
    arguments.history.with_name("trend.svg").write_text(figure(nights[-SHOWN_NIGHTS:]), "utf-8")


if __name__ == "__main__":
    main()
