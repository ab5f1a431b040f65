"""numpy, its draws and the plots under one name.

Other names are refused and not inert, because most of them are numpy's.
"""

# A later import replaces the names of an earlier one.
# ruff: noqa: F401, F403, I001, UP029
from matplotlib.pyplot import *
from numpy import *
from numpy.random import *

# As in matplotlib, these stay Python's own.
from builtins import abs, max, min, round
