"""How numpy makes arrays of one dimension, and works on each of their elements."""

import _numbers
import _primitives as p
import _sequences
import numpy


def as_array(source: Any) -> ndarray:
    if p.is_a(source, "ndarray"):
        return source
    if not p.is_a(source, "list tuple range"):
        p.refuse("an array of {} is not read", source)
    values = _sequences.listed(source)
    if not (
        p.all_are(values, "bool index float")
        or p.all_are(values, "str")
        or p.all_are(values, "Real")
    ):
        p.refuse("an array is read only if it has one dimension, and only numbers or only strings")
    if p.any_may_be(values, "padded"):
        p.refuse("a string that ends in a null character is not read in an array, which drops it")
    return p.convert(values, numpy.ndarray, "numpy")


def length(shape: int | tuple | list) -> int:
    if p.is_a(shape, "tuple list"):
        if not p.is_constant(len(shape)) or len(shape) != 1:
            p.refuse("an array with more than one dimension is not read")
        return length(shape[0])
    if p.may_be(shape, "bool"):
        p.refuse("a truth value is not read as the length of an array")
    if shape < 0:
        p.stop("the length is negative")
    return p.retype(shape, "int")


def converted(value: Any, dtype: Any) -> Any:
    """A number in the type that `dtype` names."""
    if p.is_a(dtype, "None"):
        return value
    if not p.is_a(value, "number"):
        p.refuse("`dtype` is not read for {}", value)
    if p.is_a(dtype, "builtins.int numpy.int_ numpy.int64") or _is_named(
        dtype, ("int", "int_", "int64")
    ):
        return _numbers.truncated(value)
    if p.is_a(dtype, "builtins.bool numpy.bool numpy.bool_") or _is_named(
        dtype, ("bool", "bool_", "?")
    ):
        return bool(value)
    if p.is_a(dtype, "builtins.float numpy.float64") or _is_named(
        dtype, ("float", "float64", "double")
    ):
        return float(value)
    p.refuse("this `dtype` is not read; use `int`, `bool` or `float`")


def _is_named(dtype: Any, names: tuple) -> bool:
    if not (p.is_a(dtype, "label") and p.is_constant(dtype)):
        return False
    return dtype == names[0] or dtype == names[1] or dtype == names[2]


def mapped(function: object, array: ndarray) -> ndarray:
    return as_array([function(value) for value in array])


def elementwise(operator: object, a: Any, b: Any) -> ndarray:
    if p.is_a(a, "number str"):
        _check(b, p.is_a(a, "str"), a)
        return as_array([operator(a, value) for value in b])
    if p.is_a(b, "number str"):
        _check(a, p.is_a(b, "str"), b)
        return as_array([operator(value, b) for value in a])
    xs, ys = as_array(a), as_array(b)
    _check(xs, p.any_may_be(ys, "str"), 0)
    # An array of one element is stretched to the length of the other.
    if len(xs) != len(ys) and len(xs) != 1 and len(ys) != 1:
        p.stop("the arrays differ in length")
    size = len(ys) if len(xs) == 1 else len(xs)
    return as_array([operator(_stretched(xs, at), _stretched(ys, at)) for at in range(size)])


def _check(array: ndarray, has_text: bool, other: Any) -> None:
    is_mixed = p.any_may_be(array, "number Real") if has_text else p.any_may_be(array, "str")
    if is_mixed or p.may_be(other, "Fraction"):
        p.refuse("an operation on an array and a value of another sort is not read")


def _stretched(array: ndarray, at: int) -> Any:
    return p.element(array, p.min(at, len(array) - 1))


def stored(array: ndarray, value: Any) -> Any:
    """A number as an array keeps it, in the type that the array was made with."""
    if not p.is_a(value, "number") or not p.all_are(array, "number"):
        p.refuse("only a number is read as a new element, and only in an array of numbers")
    if p.all_are(array, "bool index") and not p.any_may_be(array, "number"):
        # It has no element, so the index will fail.
        p.stop("the index lies outside the collection")
    if p.all_are(array, "float"):
        return p.retype(float(value), "numpy")
    if p.all_are(array, "int"):
        return p.retype(int(value), "numpy")
    if p.all_are(array, "bool"):
        return p.retype(bool(value), "numpy")
    if not (p.is_a(value, "bool") or (p.is_a(value, "index") and not p.any_may_be(array, "bool"))):
        p.refuse("the type of this array's elements is not known")
    return p.like(value, p.element(array, 0))


def assign(array: ndarray, indices: Any, source: Any) -> None:
    """Gives the elements at some indices one number, or the numbers of a sequence."""
    values = [source] if p.is_a(source, "number") else as_array(source).copy()
    if len(values) != len(indices) and len(values) != 1:
        p.stop("the arrays differ in length")
    for at, index in enumerate(indices):
        array[index] = p.element(values, p.min(at, len(values) - 1))


def overwrite(array: ndarray, result: ndarray) -> None:
    """Puts the result of `+=` or its kin back, as numpy does if the type has room for it."""
    has_room = p.all_are(array, "float") or p.all_are(result, "bool")
    if not (has_room or (p.all_are(result, "index") and not p.any_may_be(array, "bool"))):
        p.refuse(
            "this may give the array values of a wider type, which numpy rejects; write `a = a + b`"
        )
    if len(array) != len(result):
        p.stop("the arrays differ in length")
    for at in range(len(array)):
        p.store(array, at, stored(array, p.element(result, at)))
