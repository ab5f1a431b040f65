"""What Python's syntax stands for: operators, subscripts, loops and unpacking.

For two numbers the arithmetic and the comparisons are primitives, so these get only other types.
"""

import _arrays
import _numbers
import _primitives as p
import _reals
import _sequences
from _sequences import Iterator


def truth(x: Any) -> bool:
    if p.is_a(x, "None"):
        return False
    if p.is_a(x, "ndarray"):
        if len(x) != 1:
            p.stop("only an array of one element has a truth value")
        return bool(x[0])
    if p.is_a(x, "Real"):
        return bool(x != 0)
    if p.has_member(x, "__len__"):
        return len(x) > 0
    if p.is_a(x, "Callable"):
        return True
    p.refuse("the truth of {} is not read", x)


def _otherwise(operator: object, sign: str, a: Any, b: Any) -> Any:
    if p.is_a(a, "ndarray") or p.is_a(b, "ndarray"):
        return _arrays.elementwise(operator, a, b)
    if p.is_a(a, "Real") or p.is_a(b, "Real"):
        _reals.refuse()
    if p.is_a(a, "Foreign") or p.is_a(b, "Foreign"):
        p.refuse("`{}` between {} and {} is not read", sign, a, b)
    if p.is_a(a, "None") or p.is_a(b, "None"):
        p.stop("this is `None`, where a value is due")
    if p.is_a(a, "number str message") and p.is_a(b, "number str message"):
        p.stop("this is a string, where a number is due")
    p.refuse("`{}` between {} and {} is not read", sign, a, b)


def add(a: Any, b: Any) -> Any:
    if p.is_a(a, "Real") and p.is_a(b, "number"):
        return _reals.mapped(a, 1, b)
    if p.is_a(a, "number") and p.is_a(b, "Real"):
        return _reals.mapped(b, 1, a)
    if p.is_a(a, "str message") and p.is_a(b, "str message"):
        if p.is_a(a, "message") or p.is_a(b, "message"):
            return p.message()
        return p.text("add", a, b) if p.are_few(a, b) else p.string(_sequences.joined(a, b))
    if p.is_a(a, "list") and p.is_a(b, "list"):
        return _sequences.joined(a, b)
    if p.is_a(a, "fixed") and p.is_a(b, "fixed"):
        return (*a, *b)
    if p.is_a(a, "tuple") and p.is_a(b, "tuple"):
        return p.row(_sequences.joined(a, b))
    return _otherwise(add, "+", a, b)


def sub(a: Any, b: Any) -> Any:
    if p.is_a(a, "Real") and p.is_a(b, "number"):
        return _reals.mapped(a, 1, 0 - b)
    if p.is_a(a, "number") and p.is_a(b, "Real"):
        return _reals.mapped(b, -1, a)
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return a.difference(b)
    return _otherwise(sub, "-", a, b)


def mul(a: Any, b: Any) -> Any:
    if p.is_a(a, "number") and p.is_a(b, "Real list tuple str message"):
        return mul(b, a)
    if p.is_a(a, "Real") and p.is_a(b, "number"):
        return _reals.mapped(a, b, 0)
    if p.is_a(a, "list tuple str message") and p.is_a(b, "number"):
        return _sequences.repeated(a, b)
    return _otherwise(mul, "*", a, b)


def truediv(a: Any, b: Any) -> Any:
    if p.is_a(a, "Real") and p.is_a(b, "number"):
        return _reals.mapped(a, 1 / b, 0)
    return _otherwise(truediv, "/", a, b)


def old_div(a: Any, b: Any) -> Any:
    """`/` in a file with a `print` of Python 2."""
    if p.may_be(a, "index ndarray") and p.may_be(b, "index ndarray"):
        p.refuse(
            "this `/` rounds down in Python 2, whose `print` the file has; "
            "write `//`, or `from __future__ import division`"
        )
    return a / b


def floordiv(a: Any, b: Any) -> Any:
    return _otherwise(floordiv, "//", a, b)


def mod(a: Any, b: Any) -> Any:
    return _sequences.formatted((b,)) if p.is_a(a, "str message") else _otherwise(mod, "%", a, b)


def pow(a: Any, b: Any) -> Any:
    return _otherwise(pow, "**", a, b)


def matmul(a: Any, b: Any) -> Any:
    p.refuse("`@` is not read")


def _are_numbers(a: Any, b: Any) -> bool:
    return p.is_a(a, "number") and p.is_a(b, "number")


def lshift(a: Any, b: Any) -> Any:
    return _numbers.shifted(a, b, True) if _are_numbers(a, b) else _otherwise(lshift, "<<", a, b)


def rshift(a: Any, b: Any) -> Any:
    return _numbers.shifted(a, b, False) if _are_numbers(a, b) else _otherwise(rshift, ">>", a, b)


def and_(a: Any, b: Any) -> Any:
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return a.intersection(b)
    return _numbers.bitwise(a, b, 0, 1) if _are_numbers(a, b) else _otherwise(and_, "&", a, b)


def or_(a: Any, b: Any) -> Any:
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return a.union(b)
    if _are_plain_dicts(a, b):
        return {**a, **b}
    return _numbers.bitwise(a, b, 1, -1) if _are_numbers(a, b) else _otherwise(or_, "|", a, b)


def _are_plain_dicts(a: Any, b: Any) -> bool:
    return p.is_a(a, "dict") and p.is_a(b, "dict") and not (_is_special(a) or _is_special(b))


def _is_special(table: dict) -> bool:
    return p.is_a(table, "Counter defaultdict")


def xor(a: Any, b: Any) -> Any:
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return a.symmetric_difference(b)
    return _numbers.bitwise(a, b, 1, -2) if _are_numbers(a, b) else _otherwise(xor, "^", a, b)


def neg(x: float | ndarray | Real) -> Any:
    if p.is_a(x, "ndarray"):
        return _arrays.mapped(neg, x)
    _numbers.deny_numpy_truth(x)
    return 0 - x


def pos(x: float | ndarray | Real) -> Any:
    return neg(neg(x))


def invert(x: float | ndarray) -> Any:
    if p.is_a(x, "ndarray"):
        return _arrays.mapped(invert, x)
    return x ^ True if p.is_a(x, "numpy_bool") else -1 - _numbers.whole(x)


def _in_place(operator: object, a: Any, b: Any) -> Any:
    """`a += b` and its kin. What can change is changed, and is the result."""
    result = operator(a, b)
    if p.is_a(a, "ndarray"):
        _arrays.overwrite(a, result)
    elif p.is_a(a, "list set") and p.is_a(result, "list set"):
        p.clear(a)
        p.extend(a, result)
    else:
        return result
    return a


def iadd(a: Any, b: Any) -> Any:
    if p.is_a(a, "Foreign") and p.is_a(b, "list"):
        if p.is_importing():
            a._keep(b)
        return a
    # An array on the right takes the sum over, and makes a new array.
    if p.is_a(a, "list") and not p.is_a(b, "ndarray number"):
        a.extend(b)
        return a
    return _in_place(add, a, b)


def isub(a: Any, b: Any) -> Any:
    return _in_place(sub, a, b)


def imul(a: Any, b: Any) -> Any:
    if p.is_a(a, "list") and p.may_be(b, "numpy"):
        p.refuse("`*=` between a list and a number of numpy is not read")
    return _in_place(mul, a, b)


def itruediv(a: Any, b: Any) -> Any:
    return _in_place(truediv, a, b)


def iold_div(a: Any, b: Any) -> Any:
    return _in_place(old_div, a, b)


def ifloordiv(a: Any, b: Any) -> Any:
    return _in_place(floordiv, a, b)


def imod(a: Any, b: Any) -> Any:
    return _in_place(mod, a, b)


def ipow(a: Any, b: Any) -> Any:
    return _in_place(pow, a, b)


def ilshift(a: Any, b: Any) -> Any:
    return _in_place(lshift, a, b)


def irshift(a: Any, b: Any) -> Any:
    return _in_place(rshift, a, b)


def iand_(a: Any, b: Any) -> Any:
    return _in_place(and_, a, b)


def ior_(a: Any, b: Any) -> Any:
    if (p.is_a(a, "set") and p.is_a(b, "set")) or _are_plain_dicts(a, b):
        a.update(b)
        return a
    return _in_place(or_, a, b)


def ixor(a: Any, b: Any) -> Any:
    return _in_place(xor, a, b)


imatmul = matmul


def eq(a: Any, b: Any) -> Any:
    if p.is_a(a, "ndarray") or p.is_a(b, "ndarray"):
        return _arrays.elementwise(eq, a, b)
    _require_known_types(a, b)
    if p.is_a(b, "number") and not p.is_a(a, "number"):
        return eq(b, a)
    if p.is_a(a, "number") and p.is_a(b, "Real"):
        return _reals.is_equal(b, a)
    if p.is_a(a, "number") and (
        p.is_a(b, "None str message") or (_is_plain(b) and p.is_a(a, "python"))
    ):
        # Which kind of truth value numpy gives here depends on its version.
        return p.widen(False, a == a)
    if (p.is_a(a, "None") and _is_plain(b)) or (p.is_a(b, "None") and _is_plain(a)):
        return p.is_a(a, "None") and p.is_a(b, "None")
    if p.is_a(a, "str") and p.is_a(b, "str"):
        return p.compare(a, b, "eq")
    if (p.is_a(a, "list") and p.is_a(b, "list")) or (p.is_a(a, "tuple") and p.is_a(b, "tuple")):
        return _sequences.are_equal(a, b)
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return len(a) == len(b) and a.issubset(b)
    if p.is_a(a, "str list tuple set dict") and p.is_a(b, "str list tuple set dict"):
        if not (p.is_a(a, "dict") and p.is_a(b, "dict")):
            return False
    p.refuse("a comparison of {} with {} is not read", a, b)


def _is_plain(x: Any) -> bool:
    return p.is_a(x, "None str message list tuple set dict range Callable Source Real View")


def ne(a: Any, b: Any) -> Any:
    if p.is_a(a, "ndarray") or p.is_a(b, "ndarray"):
        return _arrays.elementwise(ne, a, b)
    return eq(a, b) ^ True


def _ordered(operator: object, name: str, is_rising: bool, a: Any, b: Any) -> Any:
    if p.is_a(a, "Real") and p.is_a(b, "number"):
        return operator(a.offset, b) if a.scale == 0 else _reals.is_on_side(a, b, is_rising)
    if p.is_a(a, "number") and p.is_a(b, "Real"):
        return operator(a, b.offset) if b.scale == 0 else _reals.is_on_side(b, a, not is_rising)
    if p.is_a(a, "str") and p.is_a(b, "str"):
        return p.compare(a, b, name)
    if (p.is_a(a, "list") and p.is_a(b, "list")) or (p.is_a(a, "tuple") and p.is_a(b, "tuple")):
        if p.can_order(a, b) and not (p.is_a(a, "fixed") and p.is_a(b, "fixed")):
            return p.compare(a, b, name)
        return _sequences.are_in_order(operator, a, b, 0)
    if p.is_a(a, "set") and p.is_a(b, "set"):
        return operator(len(a), len(b)) and (a.issubset(b) if is_rising else b.issubset(a))
    if p.is_a(a, "message") or p.is_a(b, "message"):
        p.refuse("a comparison of {} with {} is not read", a, b)
    return _otherwise(operator, "<" if is_rising else ">", a, b)


def lt(a: Any, b: Any) -> Any:
    return _ordered(lt, "lt", True, a, b)


def le(a: Any, b: Any) -> Any:
    return _ordered(le, "le", True, a, b)


def gt(a: Any, b: Any) -> Any:
    return _ordered(gt, "gt", False, a, b)


def ge(a: Any, b: Any) -> Any:
    return _ordered(ge, "ge", False, a, b)


def _require_known_types(a: Any, b: Any) -> None:
    if p.is_doubtful(a) or p.is_doubtful(b):
        p.refuse("this asks for the type of a value that the file may change elsewhere")


def is_(a: Any, b: Any) -> bool:
    _require_known_types(a, b)
    if p.is_a(a, "None") and (_is_plain(b) or p.is_a(b, "number ndarray")):
        return p.is_a(b, "None")
    if p.is_a(b, "None") and (_is_plain(a) or p.is_a(a, "number ndarray Iterator")):
        return False
    if _is_python_truth(a):
        return _is_truth(b, a)
    if _is_python_truth(b):
        return _is_truth(a, b)
    p.refuse("`is` is read only with `None`, `True` or `False`; use `==`")


def _is_python_truth(x: Any) -> bool:
    return p.is_a(x, "bool") and p.is_a(x, "python")


def _is_truth(x: Any, known: float) -> bool:
    if _is_python_truth(x):
        return x == known
    if (
        p.is_a(x, "number")
        and not p.use_as(x, "truth")
        and (p.is_a(x, "numpy") or not p.may_be(x, "bool"))
    ):
        return False
    if _is_plain(x) or p.is_a(x, "ndarray"):
        return False
    p.refuse("`is` would tell a truth value from something that equals it here; use `==`")


def is_not(a: Any, b: Any) -> bool:
    return not is_(a, b)


def in_(item: Any, container: Iterable) -> bool:
    if p.has_member(container, "__contains__"):
        return container.__contains__(item)
    return _sequences.has(container, item)


def not_in(item: Any, container: Any) -> bool:
    return not in_(item, container)


def iterate(source: Iterable) -> Any:
    """What a loop can go through: a row, a collection that is no dict, a string or a generator."""
    if p.is_a(source, "label"):
        return p.characters(source)
    if p.is_a(source, "fixed") and not p.holds_mutable(source):
        return p.row(source)
    if p.has_member(source, "__iter__") and not p.is_a(source, "Pairs"):
        return source.__iter__()
    return source


def unpack(source: Iterable, count: int) -> tuple:
    if p.is_a(source, "_Columns") and p.all_are(source._rows, "fixed") and count <= 8:
        # Each column gets a type of its own, as `keys, weights = zip(*d.items())` needs.
        if (len(source._rows[0]) if len(source._rows) > 0 else 0) != count:
            p.stop("there are not as many values as targets")
        return _first_columns(source._rows, count)
    if p.is_a(source, "set") and count == 1 and p.can_order(source):
        # The only element is the least, whatever the order of the set.
        if len(source) != 1:
            p.stop("there are not as many values as targets")
        return (p.least(source),)
    if p.is_a(source, "Iterator"):
        # Python asks for one more value than it needs, and no others.
        parts = []
        for part in source:
            if len(parts) == count:
                p.stop("there are more values than targets")
            p.push(parts, part)
    else:
        parts = _sequences.ordered(source)
    if len(parts) != count:
        p.stop("there are not as many values as targets")
    return parts if p.is_a(parts, "fixed") else p.spread(parts, count)


def getitem(container: Sequence | dict | ndarray, key: Any) -> Any:
    return container.__getitem__(key)


def setitem(container: list | dict | ndarray, key: Any, value: Any) -> None:
    container.__setitem__(key, value)


def update_item(container: list | dict | ndarray, key: Any, old: Any, new: Any) -> None:
    """The end of `container[key] += ...`, which need not put back what it has changed in place."""
    is_in_place = p.is_a(old, "ndarray set") or (p.is_a(old, "list") and p.is_a(new, "list"))
    # An array's elements at some indices are a copy.
    if is_in_place and not p.is_a(container, "ndarray"):
        container.__getitem__(key)
    else:
        container.__setitem__(key, new)


def delitem(container: list | dict, key: Any) -> None:
    container.__delitem__(key)


def getslice(
    container: Sequence | ndarray, start: int | None, stop: int | None, step: int | None
) -> Any:
    return container._slice(start, stop, step)


def setslice(
    container: list | ndarray, start: int | None, stop: int | None, step: Any, values: Any
) -> None:
    if p.is_a(container, "ndarray"):
        return _arrays.assign(container, range(len(container))[start:stop:step], values)
    if step is not None:
        p.refuse("a slice with a step cannot be assigned or deleted")
    new = list(values)
    size = len(container)
    first = _sequences.bound(start, size, 0, 0)
    last = p.max(_sequences.bound(stop, size, 0, size), first)
    if start is not None or stop is not None:
        new = container[:first] + new + container[last:]
    p.clear(container)
    p.extend(container, new)


def delslice(container: list, start: int | None, stop: int | None, step: Any) -> None:
    setslice(container, start, stop, step, ())


def call_with_all(function: Callable, values: Iterable) -> Any:
    """`zip(*values)` or `print(*values)`, which need not know how many values there are."""
    if p.is_a(function, "builtins.print"):
        for value in values:
            print(value)
        return None
    if p.is_a(function, "builtins.zip") and not p.is_a(values, "fixed"):
        return p.struct(_Columns, _rows=list(values))
    return function(*values)


class _Columns(Iterator):
    def __iter__(self) -> Iterator:
        rows, at = self._rows, 0
        if not p.all_are(rows, "Sequence ndarray"):
            p.refuse("`zip(*rows)` is read only for rows that are lists, tuples, strings or arrays")
        while len(rows) > 0 and all(at < len(row) for row in rows):
            yield _column(rows, at)
            at += 1


def _column(rows: list, at: int) -> tuple:
    return tuple([row[at] for row in rows])


def _first_columns(rows: list, count: int) -> tuple:
    return (*_first_columns(rows, count - 1), _column(rows, count - 1)) if count > 0 else ()


def pairs_of(source: dict) -> list:
    return list(source.items())


def dict_of_pairs(pairs: list) -> dict:
    for pair in pairs:
        _sequences.require_key(pair[0])
    return p.convert(pairs, dict)


def formatted(*values: object) -> str:
    return p.message()
