"""What Python has without an import."""

import _numbers
import _primitives as p
import _reals
import _sequences
from _sequences import Iterator, Pairs, Sequence, View


def print(
    *args: object,
    sep: str | None = " ",
    end: str | None = "\n",
    file: Any = None,
    flush: float = False,
) -> None:
    if not p.is_a(file, "None sys.stdout sys.stderr"):
        p.refuse("`print` to a file is not read")
    _show(args, 0)


def _show(values: tuple, at: int) -> None:
    if at < len(values):
        _show_one(p.element(values, at))
        _show(values, at + 1)


def _show_one(value: Any) -> None:
    if p.is_a(value, "number"):
        p.show(value)


def exit(code: object = None) -> None:
    p.stop()


quit = exit


def repr(obj: object, /) -> str:
    return p.message()


def format(value: object, format_spec: str = "", /) -> str:
    return p.message()


def len(obj: Sequence | set | dict | ndarray | View | Foreign, /) -> int:
    return obj.__len__()


def isinstance(obj: Any, class_or_tuple: Any, /) -> bool:
    if p.is_a(class_or_tuple, "fixed"):
        return len(class_or_tuple) > 0 and (
            isinstance(obj, class_or_tuple[0]) or isinstance(obj, class_or_tuple[1:])
        )
    return p.is_instance(obj, class_or_tuple)


class bool:
    def __new__(cls, x: Any = False, /) -> bool:
        return True if x else False


class int:
    def __new__(cls, x: float | Real | str = 0, /) -> int:
        if p.is_a(x, "label"):
            return p.text("int", x)
        return x._as_integer() if p.is_a(x, "str") else _numbers.truncated(x)


class float:
    def __new__(cls, x: float | Real = 0, /) -> float:
        if p.is_a(x, "Real"):
            return _reals.as_type(x, "python")
        return p.retype(x, "float")


def abs(x: float | ndarray, /) -> Any:
    return x._mapped(abs) if p.is_a(x, "ndarray") else p.abs(x)


def round(number: float | Real, ndigits: int | None = None) -> Any:
    _numbers.deny_numpy_truth(number)
    if ndigits is None:
        return _numbers.nearest(number)
    if p.is_a(number, "index") and p.is_constant(ndigits) and ndigits >= 0:
        return number + 0
    scale = p.retype(10, "Fraction") ** p.retype(ndigits, "int")
    if p.is_a(number, "Real"):
        like, value = number.offset, _numbers.nearest(number * p.retype(scale, "float")) / scale
    else:
        like, value = number + 0, _numbers.nearest(p.retype(number, "python") * scale) / scale
    return p.like(value, like)


def divmod(x: float, y: float, /) -> tuple:
    return x // y, x % y


def pow(base: Any, exp: Any) -> Any:
    return base**exp


def sum(iterable: Iterable, /, start: Any = 0) -> Any:
    if p.is_a(start, "str message"):
        p.stop("strings are not summed")
    if p.is_a(iterable, "list tuple set ndarray") and p.all_are(iterable, "number"):
        if p.is_a(start, "number") and not p.may_be(start, "bool"):
            return p.widen(start + p.sum(iterable), start)
    total = start
    for value in iterable:
        total = total + value
    return total


def min(first: object, /, *others: object, key: object = None, default: object = ABSENT) -> Any:
    return _extreme(first, others, key, default, True)


def max(first: object, /, *others: object, key: object = None, default: object = ABSENT) -> Any:
    return _extreme(first, others, key, default, False)


def _extreme(first: object, others: tuple, key: object, default: Any, is_least: bool) -> Any:
    if len(others) == 0:
        return _sequences.extreme(first, key, default, is_least)
    if not p.is_a(default, "absent"):
        p.stop("several values have no default")
    if len(others) == 1 and key is None and p.all_are((first, *others), "number"):
        return p.min(first, others[0]) if is_least else p.max(first, others[0])
    return _sequences.extreme((first, *others), key, default, is_least)


def any(iterable: Iterable, /) -> bool:
    if p.is_a(iterable, "list tuple ndarray") and p.all_are(iterable, "number"):
        return p.count(iterable, 0) < p.length(iterable)
    for value in iterable:
        if value:
            return True
    return False


def all(iterable: Iterable, /) -> bool:
    if p.is_a(iterable, "list tuple ndarray") and p.all_are(iterable, "number"):
        return not p.contains(iterable, 0)
    for value in iterable:
        if not value:
            return False
    return True


def sorted(iterable: Iterable, /, *, key: object = None, reverse: int = False) -> list:
    return _sequences.in_order(_sequences.listed(iterable), key, reverse)


def map(function: object, iterable: Iterable, /, *others: object) -> Iterator:
    if len(others) == 0:
        return (function(value) for value in iterable)
    return (function(*values) for values in zip(iterable, *others))


def filter(function: object, iterable: Iterable, /) -> Iterator:
    return (value for value in iterable if (value if function is None else function(value)))


class enumerate(Iterator):
    def __new__(cls, iterable: Iterable, start: int = 0) -> enumerate:
        return p.struct(cls, _source=iterable, _start=p.retype(start, "int"))

    def __iter__(self) -> Iterator:
        index = self._start
        for value in self._source:
            yield index, value
            index += 1

    def _snapshot(self) -> list:
        return _sequences.tied(list(self), _indexed(self._source))


class reversed(Iterator):
    def __new__(cls, sequence: Sequence | ndarray, /) -> reversed:
        return p.struct(cls, _source=sequence, _size=len(sequence))

    def __iter__(self) -> Iterator:
        for at in range(self._size - 1, -1, -1):
            if at >= len(self._source):
                return
            yield self._source[at]

    def _snapshot(self) -> list:
        return _sequences.tied(list(self), self._source)


class zip(Iterator):
    """The first source may be any. The others are gone through by their indices."""

    def __new__(cls, first: Iterable, /, *others: object) -> Iterator:
        if len(others) == 1 and p.is_a(first, "Sequence ndarray") and _is_of_dict(others[0]):
            return _beside_dict(first, others[0])
        return p.struct(cls, _first=first, _others=_all_indexed(others))

    def __iter__(self) -> Iterator:
        at = 0
        for value in self._first:
            if not _all_have(self._others, at):
                return
            yield (value, *_elements_at(self._others, at))
            at += 1


def _is_of_dict(source: Any) -> bool:
    return p.is_a(source, "dict View")


def _beside_dict(first: object, second: object) -> Iterator:
    """Here the loop is over the dict, and so sees what is stored in it meanwhile."""
    at = 0
    if len(first) > 0:
        for value in second:
            yield first[at], value
            at += 1
            # Once the first has ended, the dict is not asked again, and may have any size.
            if at >= len(first):
                return


def _indexed(source: Iterable) -> Any:
    if p.is_a(source, "Sequence ndarray"):
        return source
    if not p.has_member(source, "_snapshot"):
        p.refuse("{} is read only as the first argument of `zip`; make it a list", source)
    return source._snapshot()


def _all_indexed(sources: tuple) -> tuple:
    return (_indexed(sources[0]), *_all_indexed(sources[1:])) if len(sources) > 0 else ()


def _all_have(sources: tuple, at: int) -> bool:
    return len(sources) == 0 or (at < len(sources[0]) and _all_have(sources[1:], at))


def _elements_at(sources: tuple, at: int) -> tuple:
    return (sources[0][at], *_elements_at(sources[1:], at)) if len(sources) > 0 else ()


class range(Sequence):
    def __new__(cls, first: int, stop: int = ABSENT, step: int = 1, /) -> range:
        if step == 0:
            p.stop("the step is 0")
        if p.is_a(stop, "absent"):
            return p.struct(cls, start=0, stop=_plain(first), step=1)
        return p.struct(cls, start=_plain(first), stop=_plain(stop), step=_plain(step))

    def __iter__(self) -> tuple:
        return p.range(self.start, self.stop, self.step)

    def __len__(self) -> int:
        return p.length(self.__iter__())

    def __getitem__(self, index: int) -> int:
        return self.start + self.step * _sequences.position(len(self), index)

    def __contains__(self, item: Any) -> bool:
        if not p.is_a(item, "number"):
            return _sequences.has(self, item)
        is_inside = (
            self.start <= item < self.stop if self.step > 0 else self.stop < item <= self.start
        )
        return bool(is_inside and (item - self.start) % self.step == 0)

    def _slice(self, start: int | None, stop: int | None, step: int | None) -> range:
        stride = 1 if step is None else step
        first, last = _sequences.ends(len(self), start, stop, stride)
        return range(
            self.start + self.step * first, self.start + self.step * last, self.step * stride
        )

    def count(self, value: Any, /) -> int:
        return int(value in self)


def _plain(x: int) -> int:
    return p.retype(x, "int")


class tuple(Sequence):
    def __new__(cls, iterable: Iterable = ABSENT, /) -> tuple:
        if p.is_a(iterable, "absent"):
            return ()
        return iterable if p.is_a(iterable, "tuple") else p.row(_sequences.listed(iterable))

    def _slice(self, start: int | None, stop: int | None, step: int | None) -> tuple:
        if not p.is_a(self, "fixed"):
            return _sequences.sliced(self, start, stop, step)
        stride = 1 if step is None else step
        first, last = _sequences.ends(len(self), start, stop, stride)
        return _sequences.parts(self, first, last, stride)


class list(Sequence):
    def __new__(cls, iterable: Iterable = ABSENT, /) -> list:
        if p.is_a(iterable, "absent"):
            return []
        values = _sequences.listed(iterable)
        return values if p.is_a(iterable, "Iterator dict View") else p.convert(values, list)

    def __setitem__(self, index: int, value: Any) -> None:
        p.store(self, _sequences.position(len(self), index), value)

    def __delitem__(self, index: int) -> None:
        p.remove(self, _sequences.position(len(self), index))

    def _slice(self, start: int | None, stop: int | None, step: int | None) -> list:
        return p.convert(_sequences.sliced(self, start, stop, step), list)

    def append(self, object: Any, /) -> None:
        p.push(self, object)

    def extend(self, iterable: Iterable, /) -> None:
        if p.is_a(iterable, "Iterator"):
            # The iterator may read this list, and sees it grow.
            for value in iterable:
                p.push(self, value)
        else:
            p.extend(self, _sequences.listed(iterable))

    def insert(self, index: int, object: Any, /) -> None:
        p.insert(self, _sequences.bound(index, len(self), 0, 0), object)

    def pop(self, index: int = -1, /) -> Any:
        at = _sequences.position(len(self), index)
        value = p.element(self, at)
        p.remove(self, at)
        return value

    def remove(self, value: Any, /) -> None:
        if not p.can_find(self, value):
            return p.remove(self, self.index(value))
        if value not in self:
            p.stop("the collection does not have this")
        p.discard(self, value)

    def clear(self) -> None:
        p.clear(self)

    def copy(self) -> list:
        return p.convert(self, list)

    def reverse(self) -> None:
        p.reverse(self)

    def sort(self, *, key: object = None, reverse: int = False) -> None:
        if key is None and p.can_order(self):
            p.sort(self, 0)
            if reverse:
                p.reverse(self)
            return
        # A key sees the list empty, as it does in CPython.
        values = p.convert(self, list)
        p.clear(self)
        result = _sequences.in_order(values, key, reverse)
        if len(self) > 0:
            p.stop("the list has changed while it was sorted")
        p.extend(self, result)


class str(Sequence):
    def __new__(cls, object: Any = "") -> str:
        if p.is_a(object, "str"):
            return object
        if not p.is_a(object, "int"):
            return p.message()
        if p.is_constant(object):
            return p.digits(object)
        rest, digits = p.abs(object), []
        for _ in range(rest + 1):
            p.insert(digits, 0, p.element("0123456789", rest % 10))
            rest //= 10
            if rest == 0:
                break
        if object < 0:
            p.insert(digits, 0, "-")
        return p.string(digits)

    def __len__(self) -> int:
        return p.text("len", self) if p.is_a(self, "label") else p.length(self)

    def __contains__(self, part: Any) -> bool:
        if p.is_a(part, "None number"):
            p.stop("only a string can be in a string")
        if p.are_few(self, part):
            return p.text("contains", self, part)
        return (
            p.contains(self, part) if p.is_a(part, "character") else p.has_run(self, _string(part))
        )

    def _slice(self, start: int | None, stop: int | None, step: int | None) -> str:
        if (
            p.is_a(self, "label")
            and p.is_constant(start)
            and p.is_constant(stop)
            and p.is_constant(step)
        ):
            return p.text("slice", self, start, stop, step)
        return p.string(_sequences.sliced(self, start, stop, step))

    def _as_integer(self) -> int:
        if not p.all_are(self, "alphanumeric"):
            p.refuse("`int` is read only for a string of digits and letters")
        digits = self[1:] if self.startswith("-") else self
        if not digits.isdigit():
            p.stop("this string is no integer")
        value = 0
        for digit in digits:
            value = 10 * value + p.text("int", digit)
        return value if len(digits) == len(self) else -value

    def count(self, sub: str, /) -> int:
        if p.is_a(sub, "character"):
            return p.count(self, sub)
        # Matches do not overlap.
        total, free = 0, 0
        for at in range(len(self) - len(sub) + 1):
            if at >= free and self[at : at + len(sub)] == sub:
                total, free = total + 1, at + len(sub)
        return total

    def index(self, sub: str, /) -> int:
        if p.is_a(sub, "character"):
            return p.row(self).index(sub)
        for at in range(len(self) - len(sub) + 1):
            if self[at : at + len(sub)] == sub:
                return at
        p.stop("the string does not have this")

    def startswith(self, prefix: str, /) -> bool:
        return self[: len(prefix)] == prefix

    def endswith(self, suffix: str, /) -> bool:
        return len(suffix) == 0 or self[-len(suffix) :] == suffix

    def join(self, iterable: Iterable, /) -> str:
        parts = _sequences.listed(iterable)
        if p.is_a(self, "message") or p.any_may_be(parts, "message"):
            return p.message()
        if p.is_constant(self) and self == "" and p.all_are(parts, "character"):
            return p.string(parts)
        characters, is_first = [], True
        for part in parts:
            if not is_first:
                p.extend(characters, self)
            p.extend(characters, _string(part))
            is_first = False
        return p.string(characters)

    def upper(self) -> str:
        return self._by_characters("upper")

    def lower(self) -> str:
        return self._by_characters("lower")

    def _by_characters(self, name: str) -> str:
        if p.is_a(self, "message"):
            return self
        return (
            p.text(name, self)
            if p.is_a(self, "label")
            else p.string([p.text(name, own) for own in self])
        )

    def isdigit(self) -> bool:
        if p.is_a(self, "label"):
            return p.text("isdigit", self)
        return len(self) > 0 and all(p.text("isdigit", own) for own in self)

    def strip(self) -> str:
        return p.text("strip", self) if p.is_a(self, "label") else p.message()

    def split(self) -> list:
        if p.is_a(self, "label") or not p.all_are(self, "printable"):
            return list(p.text("split", self))
        words, start = [], 0
        for at, own in enumerate(self + " "):
            if own == " ":
                if start < at:
                    p.push(words, self[start:at])
                start = at + 1
        return words

    def format(self, /, *args: object, **kwargs: object) -> str:
        _sequences.formatted(kwargs)
        return _sequences.formatted(args)

    def rjust(self, width: int, fillchar: str = " ", /) -> str:
        return p.message()

    def ljust(self, width: int, fillchar: str = " ", /) -> str:
        return p.message()

    def center(self, width: int, fillchar: str = " ", /) -> str:
        return p.message()

    def zfill(self, width: int, /) -> str:
        return p.message()

    def title(self) -> str:
        return p.message()

    def capitalize(self) -> str:
        return p.message()


def _string(x: Any) -> str:
    if p.is_a(x, "None number"):
        p.stop("a string is due here")
    if not p.is_a(x, "str"):
        p.refuse("{} is not read where a string is due", x)
    return x


class set:
    def __new__(cls, iterable: Iterable = ABSENT, /) -> set:
        if p.is_a(iterable, "absent"):
            return p.new(set)
        if p.is_a(iterable, "Iterator"):
            result = p.new(set)
            result.update(iterable)
            return result
        return p.convert(_keys(iterable), set)

    def __len__(self) -> int:
        return p.length(self)

    def __contains__(self, item: Any) -> bool:
        _sequences.require_key(item)
        return p.contains(self, item)

    def add(self, element: Any, /) -> None:
        _sequences.require_key(element)
        p.push(self, element)

    def update(self, other: Iterable, /) -> None:
        if p.is_a(other, "Iterator"):
            for value in other:
                self.add(value)
        else:
            p.extend(self, _keys(other))

    def discard(self, element: Any, /) -> None:
        _sequences.require_key(element)
        p.discard(self, element)

    def remove(self, element: Any, /) -> None:
        if element not in self:
            p.stop("the collection does not have this")
        p.discard(self, element)

    def pop(self) -> Any:
        value = p.row(self)[0]
        p.discard(self, value)
        return value

    def clear(self) -> None:
        p.clear(self)

    def copy(self) -> set:
        return p.convert(self, set)

    def union(self, other: Iterable, /) -> set:
        result = self.copy()
        result.update(other)
        return result

    def intersection(self, other: Iterable, /) -> set:
        others = _as_set(other)
        return {value for value in self if value in others}

    def difference(self, other: Iterable, /) -> set:
        others = _as_set(other)
        return {value for value in self if value not in others}

    def symmetric_difference(self, other: Iterable, /) -> set:
        others = _as_set(other)
        return self.difference(others).union(others.difference(self))

    def issubset(self, other: Iterable, /) -> bool:
        others = _as_set(other)
        return all(value in others for value in self)

    def issuperset(self, other: Iterable, /) -> bool:
        return all(value in self for value in other)

    def isdisjoint(self, other: Iterable, /) -> bool:
        return all(value not in self for value in other)


def _as_set(source: Iterable) -> set:
    return source if p.is_a(source, "set") else set(source)


def _keys(source: Iterable) -> Any:
    values = _sequences.listed(source)
    if not p.are_keys(values):
        p.refuse("only numbers, strings and tuples of them are read as the elements of a set")
    return values


class dict:
    def __new__(cls, source: Iterable = ABSENT, /, **kwargs: object) -> dict:
        result = p.convert(source, dict) if p.is_a(source, "dict") else p.new(dict)
        if not p.is_a(source, "absent dict"):
            result.update(source)
        result.update(kwargs)
        return result

    def __len__(self) -> int:
        return p.length(self)

    def __iter__(self) -> Iterator:
        return (pair[0] for pair in p.cast(self, Pairs))

    def __contains__(self, key: Any) -> bool:
        _sequences.require_key(key)
        return p.contains(self, key)

    def __getitem__(self, key: Any) -> Any:
        return p.lookup(self, key) if key in self else self.__missing__(key)

    def __missing__(self, key: Any) -> Any:
        p.stop("the dict does not have this key")

    def __setitem__(self, key: Any, value: Any) -> None:
        _sequences.require_key(key)
        p.push(self, (key, value))

    def __delitem__(self, key: Any) -> None:
        self.pop(key)

    def _snapshot(self) -> list:
        return _sequences.tied(list(self), self)

    def get(self, key: Any, default: object = None, /) -> Any:
        return p.lookup(self, key) if key in self else default

    @staticmethod
    def fromkeys(iterable: Iterable, value: object = None, /) -> dict:
        return {key: value for key in iterable}

    def setdefault(self, key: Any, default: object = None, /) -> Any:
        if key not in self:
            self[key] = default
        return p.lookup(self, key)

    def pop(self, key: Any, default: Any = ABSENT, /) -> Any:
        if key not in self:
            if p.is_a(default, "absent"):
                p.stop("the dict does not have this key")
            return default
        value = p.lookup(self, key)
        p.discard(self, key)
        return value

    def update(self, other: Iterable, /) -> None:
        for key, value in other.items() if p.is_a(other, "dict") else other:
            self[key] = value

    def clear(self) -> None:
        p.clear(self)

    def copy(self) -> dict:
        return p.convert(self, p.class_of(self))

    def keys(self) -> View:
        return p.struct(_Keys, _dict=self)

    def values(self) -> View:
        return p.struct(_Values, _dict=self)

    def items(self) -> View:
        return p.struct(_Items, _dict=self)


class _Keys(View):
    def __iter__(self) -> Iterator:
        return self._dict.__iter__()

    def __contains__(self, key: Any) -> bool:
        return key in self._dict


class _Values(View):
    def __iter__(self) -> Iterator:
        return (pair[1] for pair in p.cast(self._dict, Pairs))


class _Items(View):
    def __iter__(self) -> Iterator:
        return (pair for pair in p.cast(self._dict, Pairs))
