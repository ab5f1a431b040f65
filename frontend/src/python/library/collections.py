"""The dicts of `collections`."""

import _primitives as p
import _sequences


def _refuse_class_method(iterable: object, value: object = None, /) -> None:
    p.refuse("`fromkeys` is read only for a plain dict")


class Counter(dict):
    def __new__(cls, iterable: Iterable | None = None, /) -> Counter:
        counter = p.new(Counter)
        counter.update(iterable)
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
            p.refuse("a `Counter` of a dict is not read")
        if iterable is not None:
            for key in iterable:
                _sequences.require_key(key)
                p.tally(self, key)

    fromkeys = _refuse_class_method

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
