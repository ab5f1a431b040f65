"""numpy's scalars, and its arrays of one dimension."""

import builtins
import math

import _arrays
import _primitives as p
import _reals
import _sequences


def int64(value: float = 0, /) -> int:
    return p.retype(int(value), "numpy")


def float64(value: float = 0, /) -> float:
    return p.retype(float(value), "numpy")


def bool_(value: float = False, /) -> bool:
    return p.retype(builtins.bool(value), "numpy")


def array(object: Any, dtype: Any = None) -> ndarray:
    values = _arrays.as_array(object)
    if p.is_a(dtype, "None"):
        return values.copy()
    return _arrays.as_array([_arrays.converted(value, dtype) for value in values])


def full(shape: Any, fill_value: float | str, dtype: Any = None) -> ndarray:
    return _arrays.as_array(p.repeat(_arrays.converted(fill_value, dtype), _arrays.length(shape)))


def zeros(shape: Any, dtype: Any = None) -> ndarray:
    return full(shape, 0.0, dtype)


def ones(shape: Any, dtype: Any = None) -> ndarray:
    return full(shape, 1.0, dtype)


def arange(start_or_stop: int, /, stop: int | None = None, step: int = 1) -> ndarray:
    if p.may_be(start_or_stop, "bool") or p.may_be(stop, "bool") or p.may_be(step, "bool"):
        p.refuse("`numpy.arange` is not read for a truth value")
    return _arrays.as_array(
        range(0, start_or_stop, step) if stop is None else range(start_or_stop, stop, step)
    )


def _numbers(a: Any) -> ndarray:
    values = _arrays.as_array(a)
    if not p.all_are(values, "number"):
        p.refuse("this is read only for an array of numbers")
    return values


def _filled(a: Any) -> ndarray:
    values = _numbers(a)
    if len(values) == 0:
        p.stop("the collection is empty")
    return values


def sum(a: Any) -> float:
    return p.retype(p.sum(_numbers(a)), "numpy")


def prod(a: Any) -> float:
    return p.retype(math.prod(_numbers(a)), "numpy")


def mean(a: Any) -> float:
    values = _numbers(a)
    return sum(values) / len(values)


def min(a: Any) -> float:
    return p.least(_filled(a))


def max(a: Any) -> float:
    return p.greatest(_filled(a))


def argmin(a: Any) -> int:
    return int64(p.row(_numbers(a)).index(min(a)))


def argmax(a: Any) -> int:
    return int64(p.row(_numbers(a)).index(max(a)))


def any(a: Any) -> bool:
    return bool_(builtins.any(_numbers(a)))


def all(a: Any) -> bool:
    return bool_(builtins.all(_numbers(a)))


def count_nonzero(a: Any) -> int:
    values = _numbers(a)
    count = len(values) - p.count(values, 0)
    # Which kind of integer it is depends on numpy's version.
    return p.widen(count, int64(count))


def cumsum(a: Any) -> ndarray:
    total, totals = int64(0), []
    for value in _numbers(a):
        total = total + value
        p.push(totals, total)
    return _arrays.as_array(totals)


def _typed(a: Any) -> ndarray:
    values = _numbers(a)
    if len(values) == 0:
        p.refuse("this is not read for an array that may be empty, whose type is then open")
    return values


def concatenate(arrays: list | tuple, /) -> ndarray:
    if len(arrays) == 0:
        p.stop("the collection is empty")
    return _arrays.as_array([value for part in arrays for value in _typed(part)])


def where(condition: ndarray, x: float | ndarray, y: float | ndarray, /) -> ndarray:
    tests = _numbers(condition)
    xs, ys = _beside(tests, x), _beside(tests, y)
    return _arrays.as_array(
        [_promoted(a if test else b, a, b) for test, a, b in zip(tests, xs, ys)]
    )


def _promoted(value: float, a: float, b: float) -> float:
    """A value in the wider of the types of two numbers."""
    if p.is_a(a, "float") or p.is_a(b, "float"):
        return float64(value)
    if p.may_be(a, "float") or p.may_be(b, "float") or not (p.is_a(a, "int") or p.is_a(b, "int")):
        return p.widen(p.widen(value, a), b)
    return int64(value)


def _beside(tests: ndarray, values: float | ndarray) -> ndarray:
    if p.is_a(values, "number"):
        return full(len(tests), _scalar(values))
    if len(values) != len(tests):
        p.refuse("`numpy.where` is read only for arrays of one length")
    return _numbers(values)


def sort(a: Any) -> ndarray:
    return _arrays.as_array(sorted(_arrays.as_array(a)))


def unique(ar: Any) -> ndarray:
    return _arrays.as_array(sorted(set(_arrays.as_array(ar))))


def abs(x: Any, /) -> Any:
    return p.abs(_scalar(x)) if p.is_a(x, "number") else _arrays.mapped(abs, _numbers(x))


def floor(x: Any, /) -> Any:
    return (
        _rounded(math.floor, x)
        if p.is_a(x, "number Real")
        else _arrays.mapped(floor, _arrays.as_array(x))
    )


def ceil(x: Any, /) -> Any:
    return (
        _rounded(math.ceil, x)
        if p.is_a(x, "number Real")
        else _arrays.mapped(ceil, _arrays.as_array(x))
    )


def _scalar(x: float) -> float:
    if p.may_be(x, "Fraction"):
        p.refuse("a `Fraction` is not read in numpy")
    return p.retype(x, "numpy")


def _rounded(rounding: object, x: float | Real) -> float:
    result = float64(rounding(x))
    # Whether an integer becomes a float depends on numpy's version.
    return result if p.is_a(x, "Real float") else p.widen(result, _scalar(x))


amin = min
amax = max
absolute = abs
bool = bool_


class ndarray:
    def __len__(self) -> int:
        return p.length(self)

    def __getitem__(self, index: int | ndarray) -> Any:
        if not p.is_a(index, "ndarray"):
            return _sequences.element(self, _index(index))
        return p.convert([self[at] for at in self._indices(index)], ndarray)

    def __setitem__(self, index: int | ndarray, value: Any) -> None:
        if p.is_a(index, "ndarray"):
            return _arrays.assign(self, self._indices(index), value)
        p.store(self, _sequences.position(len(self), _index(index)), _arrays.stored(self, value))

    def _indices(self, index: ndarray) -> list:
        """The indices that an array lists, or at which it is true."""
        if p.all_are(index, "int") and p.any_may_be(index, "int"):
            return list(index)
        if not (p.all_are(index, "bool") and p.any_may_be(index, "bool")):
            p.refuse("only integers or only truth values are read as an array of indices")
        if len(index) != len(self):
            p.stop("the arrays differ in length")
        return [at for at, is_kept in enumerate(index) if is_kept]

    def __contains__(self, item: float | str) -> bool:
        return p.contains(self, item) if p.can_find(self, item) else _sequences.has(self, item)

    def _slice(self, start: int | None, stop: int | None, step: int | None) -> ndarray:
        return _sequences.tied(p.convert(_sequences.sliced(self, start, stop, step), ndarray), self)

    def _mapped(self, function: object) -> ndarray:
        return _arrays.mapped(function, self)

    @property
    def size(self) -> int:
        return len(self)

    def copy(self) -> ndarray:
        return p.convert(self, ndarray)

    def tolist(self) -> list:
        return p.convert(self, list, "python")

    def astype(self, dtype: Any) -> ndarray:
        return array(self, float if p.is_a(dtype, "None") else dtype)

    def sort(self) -> None:
        if not p.can_order(self):
            _reals.refuse()
        p.sort(self, 0)

    def sum(self) -> float:
        return sum(self)

    def prod(self) -> float:
        return prod(self)

    def cumsum(self) -> ndarray:
        return cumsum(self)

    def mean(self) -> float:
        return mean(self)

    def min(self) -> float:
        return min(self)

    def max(self) -> float:
        return max(self)

    def argmin(self) -> int:
        return argmin(self)

    def argmax(self) -> int:
        return argmax(self)

    def any(self) -> bool:
        return any(self)

    def all(self) -> bool:
        return all(self)


def _index(index: int) -> int:
    if p.may_be(index, "bool"):
        p.refuse("a truth value as an index into an array is not read")
    return index
