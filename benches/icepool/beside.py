"""Times `meanwhile compute` beside icepool. docs/performance.md has the method.

usage: beside.py BINARY

It needs the package `icepool`.
"""

import json
import resource
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, median

PROGRAMS = Path(__file__).resolve().parent / "programs"
RUNS = 5

# Each program with its options, and the same question in icepool's terms.
CASES = [
    ("busiest-shard.py", "", "d(16).pool(50).largest_count().mean()"),
    (
        "first-meld.py",
        "",
        "Deck(range(1, 14), times=16).deal(27).keep_counts('>=', 3).sum().probability('>=', 120)",
    ),
    ("keep-highest.py", "", "d(100).highest(20, 5).mean()"),
    ("longest-straight.py", "", "d(30).pool(30).largest_straight().mean()"),
    (
        "opposed-pools.py",
        "",
        "d(10).pool(12).sort_pair('>', d(10).pool(10)).size().mean()",
    ),
    (
        "roll-and-keep.py",
        "--entry roll_and_keep",
        "d(10).explode(depth=8).highest(10, 5).mean()",
    ),
    (
        "trimmed-marks.pw",
        "--at judges=15,top=40,need=280",
        "d(40).pool(15)[2:-2].sum().probability('>=', 280)",
    ),
    ("two-armies.py", "", "(60 @ d(20) > 100 @ d(12)).probability(True)"),
]

# A process of its own, since icepool remembers its results. Its start is left out of the time.
TIMER = """from icepool import Deck, d
from time import process_time
start = process_time()
print(float({}), process_time() - start)"""


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(binary: str, name: str, options: str) -> tuple[float, float]:
    """The value, and the CPU time of the whole process."""
    start = children_time()
    command = [binary, "compute", str(PROGRAMS / name), "--json", *options.split()]
    answer = json.loads(subprocess.check_output(command))
    return float(Fraction(answer["upper"])), children_time() - start


def theirs(question: str) -> tuple[float, float]:
    output = subprocess.check_output([sys.executable, "-c", TIMER.format(question)])
    value, seconds = output.split()
    return float(value), float(seconds)


def main(binary: str) -> None:
    print("| program | CPU time | icepool's | ratio |\n|---|--:|--:|--:|")
    ratios = []
    for name, options, question in CASES:
        runs = [(*ours(binary, name, options), *theirs(question)) for _ in range(RUNS)]
        value, time, their_value, their_time = map(median, zip(*runs, strict=True))
        if abs(value - their_value) > 1e-6 * value:
            sys.exit(f"{name}: we have {value}, and icepool {their_value}")
        ratios.append(time / their_time)
        print(
            f"| `{name}` | {1000 * time:.0f} ms | {1000 * their_time:.0f} ms | {ratios[-1]:.2f} |",
            flush=True,
        )
    print(f"\nThe geometric mean of the ratios is {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
