"""The dicts of `collections`."""

import _primitives as p
import _sequences


def _refuse_class_method(iterable: object, value: object = None, /) -> None:
    p.refuse("`fromkeys` is read only for a plain dict")


class Counter(dict):
    def __new__(cls, iterable: Iterable | None = None, /, **kwds: object) -> Counter:
        counter = p.new(Counter)
        counter.update(iterable)
        if len(kwds) > 0:
            counter.update(dict(kwds))
        return counter

    def __missing__(self, key: Any) -> int:
        return 0

    def __setitem__(self, key: Any, value: Any) -> None:
        if not p.is_a(value, "number"):
            p.refuse("a `Counter` with {} as a count is not read", value)
        _sequences.require_key(key)
        p.push(self, (key, value))

    def __delitem__(self, key: Any) -> None:
        self.pop(key, None)

    def update(self, iterable: Iterable | None = None, /) -> None:
        if p.is_a(iterable, "dict"):
            # An empty counter takes the counts as they are, so a truth value stays one.
            is_empty = len(self) == 0
            for key, count in list(iterable.items()):
                self[key] = count if is_empty else count + self[key]
        elif iterable is not None:
            for key in iterable:
                _sequences.require_key(key)
                p.tally(self, key)

    fromkeys = _refuse_class_method

    def elements(self) -> Iterator:
        return (key for key, count in self.items() for _ in range(count))

    def most_common(self, n: int | None = None) -> list:
        pairs = sorted(self.items(), key=_count, reverse=True)
        return pairs if n is None else pairs[: p.max(n, 0)]


def _count(pair: tuple) -> int:
    return pair[1]


class defaultdict(dict):
    def __new__(cls, default_factory: Any, /) -> defaultdict:
        if p.is_a(default_factory, "builtins.int"):
            return p.new(defaultdict)
        if p.is_a(default_factory, "builtins.list"):
            return p.new(_OfLists)
        p.refuse("a `defaultdict` is read only with `int` or `list`")

    def __missing__(self, key: Any) -> Any:
        return self.setdefault(key, 0)

    fromkeys = _refuse_class_method


class _OfLists(defaultdict):
    def __missing__(self, key: Any) -> Any:
        return self.setdefault(key, [])
