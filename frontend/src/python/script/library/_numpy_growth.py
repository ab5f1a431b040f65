"""An array that a loop replaces by a longer one in each round, as in `a = np.append(a, x)`.

While the loop runs it is a list, which can become a list of trials.
"""

from typing import Any

import _machine as m
import numpy
from _values import is_number


class Growing:
    def __init__(self, first: Any) -> None:
        self.first = first
        self.added: list[Any] = []

    def add(self, values: Any) -> None:
        for value in (values,) if is_number(values) else numpy.asarray(values).tolist():
            if not is_number(value):
                m.refuse("`np.append` in a loop is read only for numbers")
            m.push(self.added, value)

    def whole(self) -> Any:
        if type(self.added) is list and not self.added:
            return self.first
        first = numpy.asarray(self.first)
        if first.size == 0 and first.dtype == float:
            return numpy.array(self.added).astype(float)
        return numpy.append(first, self.added)
