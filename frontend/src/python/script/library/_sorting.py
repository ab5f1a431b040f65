"""`sorted`, `min` and `max`."""

from typing import Any

import _machine as m
from _values import gathered, is_number, is_sample, unordered


def sorted(items: Any, cmp: Any = None, key: Any = None, reverse: bool = False) -> Any:
    if cmp is not None:
        if not m.is_python2():
            raise TypeError("sorted expected 1 argument")
        return _sorted_by_comparison(items, cmp, key, reverse)
    loose = unordered(items)
    if key is not None and not is_sample(items):
        loose = items
    made = list(loose)
    if not m.is_known(made):
        return made
    if is_sample(made):
        made.sort(key=key, reverse=reverse)
        return made
    if key is None:
        if m.sort(made):
            return made[::-1] if reverse else made
        if m.type_of(loose) is list and loose is not items:
            # The order that they came in shows only among equals.
            made = [made[at] for at in _ranking(made)]
            if all(a < b for a, b in zip(made, made[1:])):
                return made[::-1] if reverse else made
            made = list(items)
    keys = made if key is None else [key(item) for item in made]
    if not reverse:
        return [_picked(made[at], keys[at], key) for at in _ranking(keys)]
    # Equals keep their order, so they are turned round twice.
    made, keys = made[::-1], keys[::-1]
    return [_picked(made[at], keys[at], key) for at in _ranking(keys)[::-1]]


def _sorted_by_comparison(items: Any, cmp: Any, key: Any, reverse: bool) -> Any:
    from functools import cmp_to_key

    wrap = cmp_to_key(cmp)
    return sorted(items, None, lambda x: wrap(x if key is None else key(x)), reverse)


def _ranking(keys: list[Any]) -> list[int]:
    """The indices in the order of their keys, and among equals in their own."""
    places = m.new_range(0, m.length(keys), 1)
    pairs = [(keys[at], at) for at in places]
    if m.sort(pairs):
        return [pair[1] for pair in pairs]
    order: list[int] = []
    for at in places:
        low, high = 0, at
        while low < high:
            middle = (low + high) // 2
            if keys[at] < keys[order[middle]]:
                high = middle
            else:
                low = middle + 1
        m.insert(order, low, at)
    return order


def _picked(item: Any, score: Any, key: Any) -> Any:
    """An item that has its place by this score. If that is a total, it depends on chance."""
    if key is None or m.is_plain(score) or not is_number(score):
        return item
    if m.is_known(item) and m.type_of(item) is tuple:
        return tuple(m.chosen(part, score) for part in item)
    return m.chosen(item, score)


def min(first: Any, *rest: Any, **options: Any) -> Any:
    if m.length(rest) == 1 and not options:
        least = m.extreme("min", first, rest[0])
        if not m.is_instance(least, _NONE):
            return least
    return _extreme("min", (first,) + rest if rest else first, **options)


def max(first: Any, *rest: Any, **options: Any) -> Any:
    if m.length(rest) == 1 and not options:
        greatest = m.extreme("max", first, rest[0])
        if not m.is_instance(greatest, _NONE):
            return greatest
    return _extreme("max", (first,) + rest if rest else first, **options)


_NONE = m.type_of(None)


def _extreme(name: str, items: Any, key: Any = None, **options: Any) -> Any:
    items = gathered(items) if key is None else items
    if not m.is_known(items):
        return items
    if is_sample(items):
        if key is not None:
            return m.unknown("`" + name + "` of the trials by a key is not read")
        return items._quantile(0 if name == "min" else 1)
    if key is None and m.type_of(items) is range and items:
        items = (items[0], items[-1])
    loose = unordered(items) if key is None else None
    if m.type_of(loose) is list:
        ranked = m.copy(loose)
        if ranked and m.sort(ranked):
            # Which keys a table has may depend on the trials, and then its length does.
            return m.chosen(ranked[0 if name == "min" else -1], len(items))
    source = m.start(items)
    for best in source:
        if key is None:
            return _extreme_value(name, best, source)
        return _extreme_by_key(name, best, source, key)
    if "default" in options:
        return options["default"]
    raise ValueError(name + "() arg is an empty sequence")


def _extreme_value(name: str, best: Any, others: Any) -> Any:
    for item in others:
        if (is_number(item) and is_number(best)) or not m.is_known(item):
            best = m.extreme(name, best, item)
        elif item < best if name == "min" else item > best:
            best = item
    return best


def _extreme_by_key(name: str, best: Any, others: Any, key: Any) -> Any:
    record = key(best)
    for item in others:
        score = key(item)
        if score < record if name == "min" else score > record:
            best, record = item, score
    return _picked(best, record, key)
