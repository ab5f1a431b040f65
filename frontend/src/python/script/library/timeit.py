"""The clock of Python's `timeit`."""

import _machine as m

default_timer = m.inert()
