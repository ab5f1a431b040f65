"""Python's `logging`. What is logged is not printed."""

import _machine as m

NOTSET, DEBUG, INFO, WARNING, ERROR, CRITICAL = 0, 10, 20, 30, 40, 50

debug = info = warning = warn = error = exception = critical = log = m.inert()
basicConfig = disable = getLogger = FileHandler = Formatter = StreamHandler = m.inert()
