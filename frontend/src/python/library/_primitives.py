"""The operations that the table is written in. This file only describes them, and is not loaded.

`infer/primitives/` gives each its type, and `lower/operations.rs` its code. None checks its
precondition: a row tests first, and calls `stop` where Python would raise an exception.

A question about a type is answered when the program is read, so that only one arm of its test is
read. It takes *words*, with spaces between them, of which one must apply:

    number                          any number or truth value
    bool, int, float, Fraction      that type, Python's or numpy's
    index                           what can be an index: an integer, or a truth value of Python
    numpy, numpy_bool, python       whose number it is
    label                           one of a few strings that are known
    character, alphanumeric, ...    a label whose strings all are such
    message                         a string that is only good for printing
    fixed                           a tuple with a type for each position
    None, absent                    `None`, and an argument that was left out
    Iterable, Iterator, Callable    as in Python
    list, Real, builtins.int, ...   an object of that class, or the thing with that path

A truth value of numpy acts otherwise than Python's, so rows take care to keep the type. That is why
they write `x ^ True` for `not x`, and `a == a` for a true value of the type that `a` compares to.
"""

# Questions about types.


def is_a(value: object, words: str) -> bool:
    """Whether it is so in every run. `may_be` asks whether it is in some."""


def all_are(items: object, words: str) -> bool:
    """The same for the elements, beside `any_may_be`. `holds` looks at any depth."""


def is_constant(value: object) -> bool:
    """Whether its value is known. `is_exact` asks whether no float can have rounded it."""


def can_find(items: object, wanted: object) -> bool:
    """Whether `contains` and `count` compare as Python would.

    `can_equate`, `can_order`, `is_key` and `are_keys` ask that for `compare`, `sort` and dicts.
    """


# Types of numbers.


def retype(number: float, word: str) -> float:
    """The same value as an `int`, a `float` or a `Fraction`, or as `numpy`'s or `python`'s.

    `exact` and `rounded` say whether a test of it gets the warning about floats, and `whole`
    that a power is known to be an integer.
    """


def widen(number: float, other: float) -> float:
    """The first value, which may have the type of the second. With `like` it does have that."""


def use_as(number: float, role: str) -> bool:
    """Notes that the inputs in it serve as a `probability`, a `weight` or a `truth` value."""


# Ends of a run.


def stop(why: str) -> None:
    """Raises an exception, so that the run has no result."""


def refuse(message: str, *shown: object) -> None:
    """Refuses the program if a run can get here. Advice follows a semicolon."""


# Objects.


def struct(cls: type, **fields: object) -> Any:
    """An object of a class of the table, whose fields never change."""


def convert(items: object, cls: type) -> Any:
    """A new collection with these elements. `new` makes an empty one, and `row` a tuple."""


def cast(items: object, cls: type) -> Any:
    """The same collection, with the methods of another class."""


def tie(copy: object, original: object) -> None:
    """Says that a copy stands for a view, so that neither may change while the other is in use."""


def text(name: str, *labels: object) -> Any:
    """A method of strings, worked out for each combination of some labels."""


# The rest are the operations, changes and draws of the high-level program under their own names,
# such as `length`, `element`, `push`, `tally`, `uniform` and `pick`. See `hir/src/program/`.
