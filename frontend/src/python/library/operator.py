"""Operators as functions."""

import builtins


def abs(a: Any, /) -> Any:
    return builtins.abs(a)


def add(a: Any, b: Any, /) -> Any:
    return a + b


def sub(a: Any, b: Any, /) -> Any:
    return a - b


def mul(a: Any, b: Any, /) -> Any:
    return a * b


def pow(a: Any, b: Any, /) -> Any:
    return a**b


def xor(a: Any, b: Any, /) -> Any:
    return a ^ b
