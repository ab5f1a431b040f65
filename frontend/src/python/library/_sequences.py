"""What lists, tuples, strings and arrays have in common."""

import _primitives as p


class Iterator:
    """What gives its values once. A generator is one too."""


class Pairs(dict):
    """A dict as a loop of the library sees it, which gets pairs and not keys."""


class View:
    """The keys, the values or the pairs of a dict."""

    def __len__(self) -> int:
        return len(self._dict)

    def _snapshot(self) -> list:
        return tied(list(self), self._dict)


class Foreign:
    """A value that the rest of the file may change. The trial can add to it, but not use it."""

    def __len__(self) -> int:
        return p.length(self)

    def append(self, item: object, /) -> None:
        if p.is_importing():
            self._keep((item,))

    def add(self, item: object, /) -> None:
        self.append(item)

    def _keep(self, items: list | tuple) -> None:
        """What the module puts here could be changed from here, whatever other name it has."""
        if not (p.are_keys(items) or p.all_are(items, "message")):
            p.refuse("the module keeps something that can change in {}", self)


class Sequence:
    def __len__(self) -> int:
        return p.length(self)

    def __getitem__(self, index: int) -> Any:
        return element(self, index)

    def __contains__(self, item: Any) -> bool:
        return p.contains(self, item) if p.can_find(self, item) else has(self, item)

    def count(self, value: Any, /) -> int:
        if p.can_find(self, value):
            return p.count(self, value)
        total = 0
        for own in self:
            total += bool(is_same(own, value))
        return total

    def index(self, value: Any, /) -> int:
        at = 0
        for own in self:
            if is_same(own, value):
                return at
            at += 1
        p.stop("the collection does not have this")


def listed(source: Iterable) -> Any:
    """The values of a source, as something that the primitives take."""
    if p.is_a(source, "list tuple str set ndarray"):
        return source
    if p.is_a(source, "range"):
        return source.__iter__()
    values = []
    for value in source:
        p.push(values, value)
    return values


def ordered(source: Iterable) -> Any:
    """As `listed`, with indices."""
    return p.row(source) if p.is_a(source, "set") else listed(source)


def folded(function: object, total: Any, value: object) -> Any:
    """A running total after one more value. Before the first it is absent."""
    return value if p.is_a(total, "absent") else function(total, value)


def tied(copy: Any, source: Any) -> Any:
    """A copy that stands for a view of its source, which is right until one of the two changes."""
    p.tie(copy, source)
    return copy


def require_key(key: Any) -> None:
    if not p.is_key(key):
        p.refuse(
            "{} is not read as a key or in a set; use numbers, strings and tuples of them",
            key,
        )


def has(source: Iterable, item: Any) -> bool:
    if p.is_a(item, "Real Iterator"):
        p.refuse("a search for {} is not read", item)
    for own in source:
        if is_same(own, item):
            return True
    return False


def is_same(a: Any, b: Any) -> Any:
    """How a collection compares elements. It takes an object to equal itself, unasked."""
    if p.is_a(a, "ndarray") and p.is_a(b, "ndarray"):
        p.refuse("arrays are not compared as the elements of a collection; use `.tolist()`")
    return a == b


def position(size: int, index: int) -> int:
    """Where an index lies, which counts from the end if it is negative."""
    at = p.retype(index + size if index < 0 else index, "int")
    if at < 0 or at >= size:
        p.stop("the index lies outside the collection")
    return at


def _is_near_end(items: Any, index: Any) -> bool:
    """Whether it is enough for this index to keep the last few elements."""
    if (
        index is None
        or not p.is_constant(index)
        or p.is_a(items, "fixed")
        or p.holds_mutable(items)
    ):
        return False
    return -64 <= index < 0


def element(items: Any, index: int) -> Any:
    if _is_near_end(items, index):
        tail = p.last(items, -index)
        if p.length(tail) < -index:
            p.stop("the index lies outside the collection")
        return p.element(tail, 0)
    return p.element(items, position(p.length(items), index))


def bound(given: int | None, size: int, least: int, default: int) -> int:
    """An end of a slice, which is moved to the nearest place from `least` to `size + least`."""
    if given is None:
        return default
    return p.retype(p.max(given + size, least) if given < 0 else p.min(given, size + least), "int")


def ends(size: int, start: int | None, stop: int | None, step: int) -> tuple:
    if step == 0:
        p.stop("the step is 0")
    if step > 0:
        return bound(start, size, 0, 0), bound(stop, size, 0, size)
    return bound(start, size, -1, size - 1), bound(stop, size, -1, -1)


def sliced(items: Any, start: int | None, stop: int | None, step: int | None) -> Any:
    """The elements of a slice, as a row."""
    if step is not None:
        first, last = ends(p.length(items), start, stop, step)
        return p.row([p.element(items, at) for at in range(first, last, step)])
    if start is None and stop is None:
        return p.row(items)
    if _is_near_end(items, start) and (stop is None or _is_near_end(items, stop)):
        tail = p.last(items, -start)
        return tail if stop is None else p.slice(tail, 0, bound(stop, p.length(tail), 0, 0))
    first, last = ends(p.length(items), start, stop, 1)
    return p.slice(items, first, p.max(first, last))


def parts(items: tuple, at: int, stop: int, step: int) -> tuple:
    """A slice with constant ends of a tuple of a fixed length, which is such a tuple again."""
    if not (p.is_constant(at) and p.is_constant(stop) and p.is_constant(step)):
        return p.row([p.element(items, own) for own in range(at, stop, step)])
    return (
        (p.element(items, at), *parts(items, at + step, stop, step))
        if (stop - at) * step > 0
        else ()
    )


def joined(a: Any, b: Any) -> list:
    both = p.convert(a, list)
    p.extend(both, b)
    return both


def repeated(items: Any, count: int) -> Any:
    if p.is_a(items, "message"):
        return items
    if p.holds(items, "Iterator"):
        p.refuse("an iterator is read only where it is made; make it a list, with `list(...)`")
    times = p.max(p.retype(count, "int"), 0)
    if p.is_a(items, "fixed") and p.is_constant(times) and times * len(items) <= 16 and times <= 16:
        return (*items, *repeated(items, times - 1)) if times > 0 else ()
    if p.is_constant(p.length(items)) and p.length(items) == 1:
        result = p.repeat(p.element(items, 0), times)
    else:
        result = []
        for _ in range(times):
            p.extend(result, items)
    if p.is_a(items, "list"):
        return p.convert(result, list)
    return p.string(result) if p.is_a(items, "str") else p.row(result)


def are_equal(a: Any, b: Any) -> bool:
    if p.is_a(a, "fixed") and p.is_a(b, "fixed"):
        return len(a) == len(b) and _are_equal_from(a, b, 0)
    if p.can_equate(a, b):
        return p.compare(a, b, "eq")
    if p.is_a(a, "list") and len(a) != len(b):
        return False
    for at in range(p.min(len(a), len(b))):
        if not is_same(p.element(a, at), p.element(b, at)):
            return False
    return len(a) == len(b)


def _are_equal_from(a: tuple, b: tuple, at: int) -> bool:
    return at == len(a) or (
        bool(is_same(p.element(a, at), p.element(b, at))) and _are_equal_from(a, b, at + 1)
    )


def are_in_order(operator: object, a: Any, b: Any, start: int) -> Any:
    """The first elements that differ decide, or else the lengths."""
    if p.is_a(a, "fixed") and p.is_a(b, "fixed"):
        if start == len(a) or start == len(b):
            return operator(len(a), len(b))
        x, y = p.element(a, start), p.element(b, start)
        return are_in_order(operator, a, b, start + 1) if is_same(x, y) else operator(x, y)
    for at in range(p.min(len(a), len(b))):
        if not p.element(a, at) == p.element(b, at):
            return operator(p.element(a, at), p.element(b, at))
    return operator(len(a), len(b))


def in_order(items: Any, key: object, reverse: int) -> list:
    """A new sorted list. Elements with equal keys keep their order."""
    if key is None and p.can_order(items):
        result = p.convert(p.sorted(items), list)
    else:
        values = p.convert(items, list)
        ranks = values if key is None else [key(value) for value in values]
        # Ties stay as they are under `reverse` too, so they are turned round twice.
        indices = list(range(len(values) - 1, -1, -1) if reverse else range(len(values)))
        _sort_indices(indices, ranks)
        result = [p.element(values, at) for at in indices]
    if reverse:
        p.reverse(result)
    return result


def _sort_indices(indices: list, ranks: list) -> None:
    for end in range(1, len(indices)):
        moved, gap = p.element(indices, end), end
        for before in range(end - 1, -1, -1):
            if not p.element(ranks, moved) < p.element(ranks, p.element(indices, before)):
                break
            p.store(indices, gap, p.element(indices, before))
            gap = before
        p.store(indices, gap, moved)


def extreme(source: Iterable, key: object, default: object, is_least: bool) -> Any:
    """The first of the least or of the greatest values."""
    # The key may change what the values come from, so each is asked as it comes.
    if key is not None and p.is_a(source, "Iterator list dict View ndarray"):
        items, ranks = [], []
        for item in source:
            p.push(items, item)
            p.push(ranks, key(item))
        return _extreme_of(items, ranks, default, is_least)
    items = listed(source)
    return _extreme_of(
        items, None if key is None else [key(item) for item in items], default, is_least
    )


def _extreme_of(items: Any, ranks: Any, default: Any, is_least: bool) -> Any:
    if p.length(items) == 0:
        if p.is_a(default, "absent"):
            p.stop("the collection is empty")
        return default
    if ranks is None and p.can_order(items) and not p.holds_mutable(items):
        return p.least(items) if is_least else p.greatest(items)
    best, keys = 0, items if ranks is None else ranks
    for at in range(1, p.length(items)):
        new, old = p.element(keys, at), p.element(keys, best)
        if new < old if is_least else new > old:
            best = at
    return p.element(items, best)


def formatted(values: Any) -> str:
    """A string with these values in it. Its format may look into them, which must change none."""
    if p.holds(values, "defaultdict"):
        p.refuse("a `defaultdict` is not read in a format, which may add keys; use an f-string")
    return p.message()
