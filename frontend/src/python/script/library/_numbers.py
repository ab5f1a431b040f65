"""The numbers of `builtins`, and its functions of numbers."""

from typing import Any

import _machine as m
from _values import index, is_number, special, type_name


def _of_class(cls: type, own: type, value: Any) -> Any:
    return value if cls is own else m.new_object(cls, value)


class int:
    def __make__(value: Any = 0, base: Any = None) -> Any:
        if not m.is_known(value):
            return value
        kind = m.type_of(value)
        if kind is int:
            # A total forgets that it was rounded, which is no mere formatting then.
            return m.apply("floor", value)
        if kind is bool:
            return m.retype(value, "int")
        if m.is_instance(value, str):
            return _parse_integer(m.plain(value), 10 if base is None else base)
        if is_number(value):
            return m.retype(m.apply("trunc", value), "int")
        method = special(value, "__int__") or special(value, "__index__")
        if method is None:
            raise TypeError("int() needs a string or a number, not " + type_name(value))
        return method()

    def __new__(cls, value: Any = 0, *base: Any) -> Any:
        return _of_class(cls, int, int(value, *base))

    def __index__(self) -> Any:
        return m.retype(m.plain(self), "int")

    __int__ = __index__

    def bit_length(self) -> Any:
        rest, bits = abs(m.plain(self)), 0
        while rest:
            rest, bits = rest >> 1, bits + 1
        return bits

    def bit_count(self) -> Any:
        return bin(self).count("1")

    def is_integer(self) -> Any:
        return True

    def as_integer_ratio(self) -> tuple[Any, Any]:
        return int(self), 1

    numerator = real = m.descriptor("getter", __index__)
    denominator = 1
    imag = 0


def _parse_integer(string: str, base: Any) -> Any:
    if base == 10:
        number = m.parse(string, "int")
        if m.is_instance(number, m.type_of(None)):
            raise ValueError("invalid literal for int() with base 10: " + repr(string))
        return number
    digits = string.strip().lower()
    if not 2 <= base <= 36 or not digits.isalnum() or digits[:2] in ("0b", "0o", "0x"):
        m.refuse("this form of `int` with a base is not read")
    number = 0
    for digit in digits:
        worth = _DIGITS.find(digit)
        if not 0 <= worth < base:
            raise ValueError("invalid literal for int(): " + repr(string))
        number = number * base + worth
    return number


class bool(int):
    def __make__(value: Any = False) -> Any:
        if not m.is_known(value) or m.type_of(value) is bool:
            return value
        return True if value else False


class float:
    def __make__(value: Any = 0) -> Any:
        if not m.is_known(value):
            return value
        if is_number(value):
            return m.retype(value, "float")
        if m.is_instance(value, str):
            return _parse_float(m.plain(value))
        method = special(value, "__float__") or special(value, "__index__")
        if method is None:
            raise TypeError("float() needs a string or a number, not " + type_name(value))
        return m.retype(method(), "float")

    def __new__(cls, value: Any = 0) -> Any:
        return _of_class(cls, float, float(value))

    def __float__(self) -> Any:
        return m.plain(self)

    def __int__(self) -> Any:
        return int(m.plain(self))

    def is_integer(self) -> Any:
        return m.apply("floor", self) == m.plain(self)

    real = m.descriptor("getter", __float__)
    imag = 0.0


def _parse_float(string: str) -> Any:
    number = m.parse(string, "float")
    if not m.is_instance(number, m.type_of(None)):
        return number
    word = string.strip().lower()
    if word in ("inf", "+inf", "infinity", "+infinity"):
        return m.infinity()
    if word in ("-inf", "-infinity"):
        return -m.infinity()
    if word in ("nan", "+nan", "-nan"):
        return m.unknown("`nan` is not read")
    raise ValueError("could not convert string to float: " + repr(string))


def abs(number: Any) -> Any:
    if m.is_plain(number) or not m.is_known(number):
        return m.apply("abs", number)
    method = special(number, "__abs__")
    if method is not None:
        return method()
    if not is_number(m.plain(number)):
        raise TypeError("bad operand type for abs(): '" + type_name(number) + "'")
    return m.apply("abs", m.plain(number))


def round(number: Any, ndigits: Any = None) -> Any:
    if not m.is_known(number):
        return number
    if not is_number(number):
        method = special(number, "__round__")
        if method is not None:
            return method() if ndigits is None else method(ndigits)
        if not is_number(m.plain(number)):
            raise TypeError(type_name(number) + " doesn't define __round__")
    if m.is_python2():
        return _round_away(m.plain(number), ndigits or 0)
    return m.rounded(m.plain(number), ndigits)


def _round_away(number: Any, digits: Any) -> Any:
    """Python 2 gives a float, and rounds a half away from zero."""
    if m.is_plain(number):
        half = 0.5 / 10**digits
        if (number / half) % 2 == 1:
            number += half / 2 if number > 0 else -half / 2
    return m.rounded(m.retype(number, "float"), digits)


def divmod(a: Any, b: Any) -> tuple[Any, Any]:
    method = special(a, "__divmod__") if m.is_known(a) else None
    return (a // b, a % b) if method is None else method(b)


def pow(base: Any, exp: Any, mod: Any = None) -> Any:
    if mod is None:
        return base**exp
    if exp < 0:
        m.refuse("a modular inverse is not read")
    power = 1 % mod
    while exp:
        if exp & 1:
            power = power * base % mod
        base, exp = base * base % mod, exp >> 1
    return power


_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"


def _in_base(number: Any, base: Any, prefix: str) -> str:
    number = index(number)
    rest, digits = abs(number), ""
    while rest:
        rest, digits = rest // base, _DIGITS[rest % base] + digits
    return ("-" if number < 0 else "") + prefix + (digits or "0")


def bin(number: Any) -> str:
    return _in_base(number, 2, "0b")


def oct(number: Any) -> str:
    return _in_base(number, 8, "0" if m.is_python2() else "0o")


def hex(number: Any) -> str:
    return _in_base(number, 16, "0x")
