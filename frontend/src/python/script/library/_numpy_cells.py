"""The kinds of an array's cells, and what numpy's operations do to one cell.

A result that would overflow, or be `nan` or the `inf` of a division by zero, is unknown.
"""

from collections.abc import Callable
from typing import Any

import _machine as m
from _scalars import bool_

# Of two kinds of numbers, the greater holds both.
BOOL, INT8, INT16, INT32, INT, FLOAT, TEXT, OBJECT = 0, 1, 2, 3, 4, 5, 6, 7
NAMES = ("bool", "int8", "int16", "int32", "int64", "float64", "str", "object")

TRUE = m.retype(True, "bool_")
FALSE = m.retype(False, "bool_")


def kind_of(value: object) -> int:
    if m.is_instance(value, bool) or m.is_instance(value, bool_):
        return BOOL
    if m.is_instance(value, int):
        return INT
    if m.is_instance(value, float) or not m.is_known(value):
        return FLOAT
    return TEXT if m.is_instance(value, str) else OBJECT


def common_kind(values: list[Any]) -> int:
    """The kind of an array that is made of these values."""
    least, most = OBJECT, BOOL
    for value in values:
        kind = kind_of(value)
        if kind < least:
            least = kind
        if kind > most:
            most = kind
    if most == TEXT and least != TEXT:
        m.refuse("an array of both strings and numbers is not read")
    return most if values else FLOAT


def kind_named(dtype: Any) -> int:
    if dtype is int:
        return INT
    if dtype is float:
        return FLOAT
    if dtype is bool or dtype is bool_:
        return BOOL
    if dtype is object:
        return OBJECT
    if m.is_instance(dtype, DataType):
        return dtype.cells
    if dtype == "int":
        return INT
    if dtype == "float" or dtype == "float32":
        return FLOAT
    if dtype in NAMES and dtype != "str":
        return m.find(NAMES, dtype)
    m.refuse("this `dtype` is not read")


class DataType:
    """Both `np.int64` and the `dtype` of an array."""

    def __init__(self, cells: int) -> None:
        self.cells = cells
        self.name = NAMES[cells]

    def __call__(self, value: Any = 0) -> Any:
        return handed_out(CASTS[self.cells](value), self.cells)

    def __eq__(self, other: object) -> bool:
        return self.cells == kind_named(other)

    def __str__(self) -> str:
        return m.unmarked(self.name)


def handed_out(cell: Any, kind: int) -> Any:
    """A cell as a value of the program, where nothing remembers how few bits it has."""
    if kind == INT8 or kind == INT16:
        return m.unknown("a single integer of 8 or 16 bits is not read")
    return cell


def fitted(number: Any, kind: int) -> Any:
    limit = 1 << (4 << kind) - 1
    if m.is_plain(number) and not -limit <= number < limit:
        return m.unknown("an integer of numpy overflows")
    return number


def same(value: Any) -> Any:
    return value


def to_bool(value: Any) -> Any:
    if m.is_instance(value, bool_):
        return value
    if kind_of(value) > FLOAT:
        m.refuse("the truth of an array's strings or objects is not read")
    return m.retype(value != 0, "bool_")


def to_int(value: Any) -> Any:
    kind = kind_of(value)
    if kind == INT:
        return value
    if kind > FLOAT:
        m.refuse("only numbers are read in an array of integers")
    return m.retype(value if kind == BOOL else m.apply("trunc", value), "int")


def to_float(value: Any) -> Any:
    if m.is_instance(value, float):
        return value
    if kind_of(value) > FLOAT and not m.is_plain(value):
        m.refuse("only numbers are read in an array of floats")
    return m.retype(value, "float")


def to_text(value: Any) -> Any:
    if not m.is_instance(value, str):
        m.refuse("only strings are read in an array of strings")
    return value


CASTS = (
    to_bool,
    lambda value: fitted(to_int(value), INT8),
    lambda value: fitted(to_int(value), INT16),
    lambda value: fitted(to_int(value), INT32),
    to_int,
    to_float,
    to_text,
    same,
)


def to_python(cell: Any) -> Any:
    return m.retype(cell, "bool") if m.is_instance(cell, bool_) else cell


def is_zero(number: Any) -> bool:
    return m.is_plain(number) and number == 0


def no_number() -> Any:
    return m.unknown("numpy gives `nan` or `inf` here")


def divide(a: Any, b: Any) -> Any:
    return no_number() if is_zero(b) else a / b


def power(a: Any, b: Any) -> Any:
    if m.is_plain(a) and m.is_plain(b):
        if b < 0 and kind_of(a) <= INT and kind_of(b) <= INT:
            raise ValueError("Integers to negative integer powers are not allowed.")
        if (a == 0 and b < 0) or (a < 0 and b % 1 != 0):
            return no_number()
    return a**b


def root(a: Any) -> Any:
    return no_number() if m.is_plain(a) and a < 0 else m.apply("sqrt", a)


def logarithm(a: Any) -> Any:
    return no_number() if m.is_plain(a) and a <= 0 else m.apply("log", a)


def logarithm_to(base: int, a: Any) -> Any:
    """It is exact for a whole power of the base, which a later `floor` could not decide."""
    if m.is_plain(a) and a >= 1:
        exponent = 0
        while base**exponent < a:
            exponent += 1
        if base**exponent == a:
            return m.retype(exponent, "float")
    return logarithm(a) / m.apply("log", base)


def least(a: Any, b: Any) -> Any:
    return m.extreme("min", a, b)


def greatest(a: Any, b: Any) -> Any:
    return m.extreme("max", a, b)


def either(a: Any, b: Any) -> Any:
    return to_bool(a) | to_bool(b)


def both(a: Any, b: Any) -> Any:
    return to_bool(a) & to_bool(b)


def differ(a: Any, b: Any) -> Any:
    return to_bool(a) ^ to_bool(b)


def opposite(a: Any) -> Any:
    return ~to_bool(a)


# These give a truth value, whatever they are given.
TESTS = {
    "==": lambda a, b: m.retype(a == b, "bool_"),
    "!=": lambda a, b: m.retype(a != b, "bool_"),
    "<": lambda a, b: m.retype(a < b, "bool_"),
    "<=": lambda a, b: m.retype(a <= b, "bool_"),
    ">": lambda a, b: m.retype(a > b, "bool_"),
    ">=": lambda a, b: m.retype(a >= b, "bool_"),
    "and": both,
    "or": either,
    "xor": differ,
    "not": opposite,
}

# These give a float.
ANALYTIC = {
    "/": divide,
    "sqrt": root,
    "exp": lambda a: m.apply("exp", a),
    "log": logarithm,
    "log2": lambda a: logarithm_to(2, a),
    "log10": lambda a: logarithm_to(10, a),
    "sin": lambda a: m.apply("sin", a),
    "cos": lambda a: m.apply("cos", a),
    "atan": lambda a: m.apply("atan", a),
    "hypot": lambda a, b: m.apply("sqrt", a * a + b * b),
}

# These keep the kind. They also need no cast, and are taken never to leave 64 bits.
SLOW_GROWING = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "negative": lambda a: -a,
    "abs": lambda a: m.apply("abs", a),
}

ARITHMETIC = {
    "*": lambda a, b: a * b,
    "//": lambda a, b: no_number() if is_zero(b) else a // b,
    "%": lambda a, b: no_number() if is_zero(b) else a % b,
    "**": power,
    "min": least,
    "max": greatest,
    "floor": lambda a: m.apply("floor", a),
    "ceil": lambda a: m.apply("ceil", a),
    "trunc": lambda a: m.apply("trunc", a),
    "sign": lambda a: (1 if a > 0 else 0) - (1 if a < 0 else 0),
}

BITWISE = {
    "&": lambda a, b: a & b,
    "|": lambda a, b: a | b,
    "^": lambda a, b: a ^ b,
    "~": lambda a: ~a,
    "<<": lambda a, b: a << b,
    ">>": lambda a, b: a >> b,
}

LOGICAL = {
    "+": either,
    "|": either,
    "max": either,
    "*": both,
    "&": both,
    "min": both,
    "^": differ,
    "~": opposite,
    "abs": to_bool,
}


def operation(name: str, kind: int) -> tuple[Callable[..., Any], int]:
    """What an operation does to cells of a common kind, and the kind of its results."""
    if name in TESTS:
        return TESTS[name], BOOL
    if kind > FLOAT:
        m.refuse("arithmetic on an array of strings or objects is not read")
    if name in ANALYTIC:
        return ANALYTIC[name], FLOAT
    if kind == BOOL:
        if name not in LOGICAL:
            m.refuse("`" + name + "` of arrays of truth values is not read")
        return LOGICAL[name], BOOL
    if name in SLOW_GROWING:
        function = SLOW_GROWING[name]
        if kind >= INT:
            return function, kind
    elif name in ARITHMETIC:
        function = ARITHMETIC[name]
    elif kind == FLOAT:
        raise TypeError("a bitwise operation is not supported for floats")
    else:
        function = BITWISE[name]
    cast = CASTS[kind] if kind != INT else lambda value: fitted(to_int(value), INT)
    return (lambda *cells: cast(function(*cells))), kind
