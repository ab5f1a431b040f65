"""Times `meanwhile compute` beside Storm, and at two sizes. docs/performance.md has the method.

usage: run.py BINARY [storm] [growth]

The part `storm` needs the package `stormpy`.
"""

import csv
import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import Any

HERE = Path(__file__).resolve().parent
PRECISION = "1e-6"

# A model and its measure, at two inputs of which the second has about ten times the states.
GROWTH = [
    ("brp", "mean", "chunks=2000,retries=12", "chunks=20000,retries=12"),
    ("zeroconf", "cost", "hosts=2000,probes=8", "hosts=20000,probes=8"),
    ("walk", "cost", "n=79", "n=250"),
]


@dataclass(frozen=True)
class Run:
    """What a process printed, and what it took."""

    answer: dict[str, Any]
    wall: float
    cpu: float
    megabytes: float


def measure(*command: str | Path) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command} failed: {output.decode()}")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(json.loads(output.splitlines()[-1]), wall, cpu, megabytes)


def compute(binary: str, name: str, quantity: str, at: str, *more: str | Path) -> Run:
    model = HERE / "models" / f"{name}.pw"
    return measure(
        binary, "compute", model, "--measure", quantity, "--at", at, "--json", *more
    )


def ask_storm(case: dict[str, str]) -> None:
    """Runs in a process of its own, and leaves the start of Python out of its times."""
    storm = importlib.import_module("stormpy")
    settings = importlib.import_module("stormpy.developer")
    is_exact, solver = case["method"] == "exact", case["method"].removeprefix("topo-")
    if is_exact:
        environment = storm.environments.exact()
    else:
        options = {
            "native:method": solver,
            "eqsolver": "native",
            "minmax:method": solver,
        }
        if solver != case["method"]:
            options |= dict.fromkeys(["eqsolver", "minmax:method"], "topological")
            options |= {"topological:eqsolver": "native", "topological:minmax": solver}
        options |= dict.fromkeys(["native:precision", "minmax:precision"], PRECISION)
        words = [word for key, value in options.items() for word in (f"--{key}", value)]
        settings.set_from_exploded_string(["--sound", *words])
        environment = settings.EnvironmentBuilder.build_environment()

    wall, cpu = time.perf_counter(), time.process_time()
    program = storm.parse_prism_program(str(HERE / "models" / f"{case['name']}.prism"))
    question = storm.parse_property(case["property"], program)
    program, [question] = storm.instantiate_constants(
        program, case["constants"], question
    )
    model = storm.build_model[storm.Rational if is_exact else float](
        program.simplify(), question
    )
    result = storm.model_checking(
        model, question, only_initial_states=True, environment=environment
    )
    value = str(result.get_value(model.initial_states[0]))
    times = {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    print(json.dumps({"value": value} | times))


def beside_storm(binary: str) -> None:
    print("| model | states | CPU time | Storm's | ratio | memory | Storm's |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios: dict[str, list[float]] = {"CPU": [], "wall": []}
    for case in csv.DictReader(
        (HERE / "cases.tsv").read_text().splitlines(),
        delimiter="\t",
        quoting=csv.QUOTE_NONE,
    ):
        ours = compute(binary, case["name"], case["measure"], case["at"])
        storm = measure(sys.executable, __file__, "--ask", json.dumps(case))
        value = Fraction(storm.answer["value"])
        if (
            abs(Fraction(ours.answer["upper"]) - value)
            > 3 * Fraction(PRECISION) * value
        ):
            sys.exit(
                f"{case['name']}: we have {ours.answer['upper']}, and Storm {float(value)}"
            )
        ratios["CPU"].append(ours.cpu / storm.answer["cpu"])
        ratios["wall"].append(ours.wall / storm.answer["wall"])
        print(
            f"| `{case['name']}` | {ours.answer['states']:,} | {ours.cpu:.2f} s"
            f" | {storm.answer['cpu']:.2f} s | {ratios['CPU'][-1]:.2f}"
            f" | {ours.megabytes:.0f} MB | {storm.megabytes:.0f} MB |",
            flush=True,
        )
    for clock, each in ratios.items():
        print(
            f"\nThe geometric mean of the ratios of {clock} time is {geometric_mean(each):.2f}."
        )


def growth(binary: str) -> None:
    print("| model | states | CPU time | memory | certificate | CPU time of `check` |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, quantity, *inputs in GROWTH:
        for at in inputs:
            ours = compute(binary, name, quantity, at)
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder) / "certificate.json"
                compute(binary, name, quantity, at, "--certificate", file)
                check = measure(
                    binary, "check", HERE / "models" / f"{name}.pw", file, "--json"
                )
                size = file.stat().st_size / 2**20
            print(
                f"| `{name}` | {ours.answer['states']:,} | {ours.cpu:.2f} s"
                f" | {ours.megabytes:.0f} MB | {size:.1f} MB | {check.cpu:.2f} s |",
                flush=True,
            )


def main() -> None:
    parts = {"storm": beside_storm, "growth": growth}
    match sys.argv[1:]:
        case ["--ask", case]:
            ask_storm(json.loads(case))
        case [binary, *names] if set(names) <= set(parts):
            for name in names or parts:
                parts[name](binary)
                print()
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
