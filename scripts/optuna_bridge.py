"""One of Optuna's samplers as an external strategy, through Optuna's ask/tell interface.

    { name = "external", label = "optuna-tpe", depends_on_budget = false,
      command = ["python3", "optuna_bridge.py", "tpe"] }

`pip install -r optuna-requirements.txt` brings what it needs. Options of the sampler follow its
name as KEY=JSON, such as `multivariate=false`.
"""

import argparse
import importlib
import json
import os
import sys
from types import ModuleType
from typing import Any

# A strategy has one core. Optuna's manual also recommends this setting for the GP sampler's speed.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

PROTOCOL = 1
# Each sampler's class, and the modules that it would otherwise import in the middle of a run.
SAMPLERS = {
    "tpe": ("TPESampler", []),
    "gp": ("GPSampler", ["torch", "scipy.optimize", "scipy.stats"]),
    "cma-es": ("CmaEsSampler", ["cmaes"]),
    "random": ("RandomSampler", []),
}


def require(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        sys.exit(f"{error}: install optuna-requirements.txt into {sys.executable}")


def option(text: str) -> tuple[str, Any]:
    key, value = text.split("=", 1)
    return key, json.loads(value)


def distribution(optuna: ModuleType, parameter: dict[str, Any]) -> object:
    """Choices go by their positions, since to Python 1, 1.0 and true are one value."""
    kind, kinds = parameter["type"], optuna.distributions
    if kind == "choice":
        return kinds.CategoricalDistribution(list(range(len(parameter["values"]))))
    numbers = kinds.IntDistribution if "int" in kind else kinds.FloatDistribution
    return numbers(parameter["low"], parameter["high"], log="log" in kind)


def value(parameter: dict[str, Any], suggested: float) -> object:
    """Rounding in a logarithm can leave a suggestion just outside its bounds."""
    if parameter["type"] == "choice":
        return parameter["values"][suggested]
    return min(max(suggested, parameter["low"]), parameter["high"])


def receive() -> dict[str, Any]:
    line = sys.stdin.buffer.readline()
    return dict(json.loads(line)) if line else sys.exit("the harness closed stdin")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sampler", choices=SAMPLERS)
    parser.add_argument("options", nargs="*", type=option, metavar="KEY=JSON")
    arguments = parser.parse_args()
    sampler, modules = SAMPLERS[arguments.sampler]
    optuna, *_ = [require(module) for module in ["optuna", *modules]]
    optuna.logging.set_verbosity(optuna.logging.WARNING)

    opening = receive()
    if opening["protocol"] != PROTOCOL:
        sys.exit(f"this bridge speaks protocol {PROTOCOL}, not {opening['protocol']}")
    space = {parameter["name"]: parameter for parameter in opening["space"]}
    distributions = {name: distribution(optuna, parameter) for name, parameter in space.items()}
    options = {"seed": opening["seed"], **dict(arguments.options)}
    study = optuna.create_study(sampler=getattr(optuna.samplers, sampler)(**options))
    while True:
        trial = study.ask(distributions)
        asked = {name: value(space[name], given) for name, given in trial.params.items()}
        print(json.dumps({"ask": asked}), flush=True)
        if "stop" in (reply := receive()):
            return
        # Samplers learn nothing from a trial marked as failed, and would ask for its like again.
        # Infinity tells them what built-in strategies are told: that it is the worst.
        error = reply["tell"]["error"]
        study.tell(trial, float("inf") if error is None else error)


if __name__ == "__main__":
    main()
