"""`collections.Counter`."""

from collections.abc import Callable, Iterator
from typing import Any

import _machine as m
from _dicts import slot
from _values import is_sample, trials, unordered


class Counter(dict):
    def __init__(self, source: Any = None, /, **more: int) -> None:
        self.update(source, **more)

    def __getitem__(self, key: Any) -> Any:
        at = slot(self, key)
        return 0 if at < 0 else m.value_at(self, at)

    def __delitem__(self, key: Any) -> None:
        self.pop(key, None)

    def update(self, source: Any = None, /, **more: int) -> None:
        _count(self, source, 1)
        if more:
            _count(self, more, 1)

    def subtract(self, source: Any = None, /, **more: int) -> None:
        _count(self, source, -1)
        _count(self, more, -1)

    def total(self) -> Any:
        return sum(self.values())

    def most_common(self, n: int | None = None) -> list[tuple[Any, Any]]:
        if n == 1 and self:
            return [_commonest(self)]
        ranked = sorted(self.items(), key=lambda pair: pair[1], reverse=True)
        return ranked if n is None else ranked[: max(n, 0)]

    def elements(self) -> Iterator[Any]:
        return (key for key, times in self.items() for _ in range(times))

    def copy(self) -> Any:
        return type(self)(self)

    def _merged(self, other: Any, merge: Callable[[Any, Any], Any]) -> Any:
        if not isinstance(other, Counter):
            return NotImplemented
        made = Counter()
        for key in list(self) + [key for key in other if key not in self]:
            times = merge(self[key], other[key])
            if times > 0:
                made[key] = times
        return made

    def __add__(self, other: Any) -> Any:
        return self._merged(other, lambda a, b: a + b)

    def __sub__(self, other: Any) -> Any:
        return self._merged(other, lambda a, b: a - b)

    def __or__(self, other: Any) -> Any:
        return self._merged(other, max)

    def __and__(self, other: Any) -> Any:
        return self._merged(other, min)

    def __pos__(self) -> Any:
        return self + Counter()

    def __neg__(self) -> Any:
        return Counter() - self

    def _become(self, other: Any) -> Any:
        m.replace(self, m.plain(other))
        return self

    def __iadd__(self, other: Any) -> Any:
        return self._become(self + Counter(other))

    def __isub__(self, other: Any) -> Any:
        return self._become(self - Counter(other))

    def __ior__(self, other: Any) -> Any:
        return self._become(self | Counter(other))

    def __iand__(self, other: Any) -> Any:
        return self._become(self & Counter(other))

    def __le__(self, other: Any) -> Any:
        if not isinstance(other, Counter):
            return NotImplemented
        return all(self[key] <= other[key] for key in unordered(self) + unordered(other))

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Counter) or m.is_python2():
            return NotImplemented
        return self <= other and other <= self

    def __lt__(self, other: Any) -> Any:
        return self <= other and not other <= self

    def __repr__(self) -> str:
        import _text

        return "Counter(" + (_text.table(self.most_common()) if self else "") + ")"


def _count(counts: Counter, source: Any, step: int) -> None:
    if m.is_instance(source, dict):
        for key, times in source.items():
            counts[key] = counts[key] + step * times
    elif source is not None:
        source = trials(source)
        if is_sample(source):
            source = unordered(source)
        elif m.type_of(source) is list and m.unordered(source) is not source:
            # To draw the order of a hand would cost many states, and it is seldom looked at.
            source = m.unordered(source)
            counts._is_scrambled = True
        for key in source:
            at = slot(counts, key)
            m.set_at(counts, at, key, step if at < 0 else m.value_at(counts, at) + step)


def _commonest(counts: Counter) -> tuple[Any, Any]:
    return max(counts, key=counts.get), max(counts.values())
