"""A complete external strategy: a random step from the best point so far."""

import json
import math
import random
from typing import Any


def decode(parameter: dict[str, Any], unit: float) -> object:
    if parameter["type"] == "choice":
        return parameter["values"][int(unit * len(parameter["values"]))]
    kind, low, high = parameter["type"], parameter["low"], parameter["high"]
    a, b = (low - 0.5, high + 0.5) if "int" in kind else (low, high)
    value = a * (b / a) ** unit if "log" in kind else a + unit * (b - a)
    return min(max(round(value) if "int" in kind else value, low), high)


opening = json.loads(input())
assert opening["protocol"] == 1
space, generator = opening["space"], random.Random(opening["seed"])
point = best = [generator.random() for _ in space]
lowest = math.inf
while True:
    ask = {p["name"]: decode(p, unit) for p, unit in zip(space, point, strict=True)}
    print(json.dumps({"ask": ask}), flush=True)
    if "stop" in (reply := json.loads(input())):
        break
    if reply["tell"]["error"] is not None and reply["tell"]["error"] <= lowest:
        best, lowest = point, reply["tell"]["error"]
    point = [min(max(generator.gauss(unit, 0.1), 0.0), 0.999999) for unit in best]
