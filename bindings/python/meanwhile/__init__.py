"""Proves the expected result or cost of a probabilistic program.

`analyze` finds a formula in the inputs, and `compute` the number at one input. Both take a Python
function, a path or the text of a program, and both read it without running it. The answer
about a Python script has the numbers that it prints, in `printed`.

>>> dice = "def best(n): return max(Uniform(1, n), Uniform(1, n))"
>>> compute(dice, n=6).value
Fraction(161, 36)
"""

from ._asking import analyze, compute
from ._errors import Error, Message, ProgramError, ProgramWarning, SolverError, UsageError
from ._formula import Formula
from ._magic import load_ipython_extension
from ._native import VERSION
from ._results import Analysis, Bounds, Chance, Computation, Enclosure, ExactWhere, Printed

__version__ = VERSION

__all__ = [
    "Analysis",
    "Bounds",
    "Chance",
    "Computation",
    "Enclosure",
    "Error",
    "ExactWhere",
    "Formula",
    "Message",
    "Printed",
    "ProgramError",
    "ProgramWarning",
    "SolverError",
    "UsageError",
    "analyze",
    "compute",
    "load_ipython_extension",
]
