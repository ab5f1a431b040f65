"""The primitives that this library is written on. This file only describes them, and is not loaded.

The machine itself has `None`, truth values, integers, exact fractions, strings, tuples, lists,
dicts, ranges, slices, functions, generators, classes and their objects. It does these things
unaided:

- every operator on two numbers; `+`, `*` and comparisons on strings, tuples and lists; `+=` on
  lists;
- `x[i]` and slices of strings, tuples, lists and ranges; `x[i] = v` and `del x[i]` of lists; all
  three of dicts; `in` for all of these; their truth; loops over them and over generators;
- attributes, with the order of bases, methods, and what `descriptor` makes.

The methods of its own types are those of the classes `int`, `bool`, `float`, `str`, `tuple`,
`list`, `dict`, `range`, `slice`, `NoneType`, `function`, `iterator`, `type` and `module` in
`builtins`, of `Fraction` in `fractions`, and of `bool_` in `_scalars`. Whatever else a program
does, or does with an object that has methods of its own for it, goes to a function of `_operators`,
which lists them.

Some numbers are not known: a total over the trials, a real that was drawn, the count of a loop.
They take operators like any other. What cannot be done with one gives an *unknown* value, which
spreads to all that is made from it. A test of an unknown value is a refusal, as a call of `refuse`
is: the user's statement is skipped, and whatever it might have changed becomes unknown. So the
library may ignore all this, but should not test a number where arithmetic will do.

A name that a module of the library lacks is refused, and so is an attribute that its classes lack.
A module that it lacks altogether is unknown. So is the result of a call that passes a keyword or
too many arguments to a function of the library. The primitives take no keywords.
"""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

# Giving up.


def refuse(why: str) -> NoReturn:
    """Says that this is not read, in words that follow "since": "`x` is not read"."""


def unknown(why: str, *within: object) -> Any:
    """A value that is not known, for such a reason. Unlike `refuse`, it changes nothing else.

    It may be a part of the samples `within`.
    """


def inert() -> Any:
    """A figure, a clock's reading or the like. Calls, attributes and operators give another one.

    A call of it changes no argument, and it is no number if it is printed. A test of it is refused.
    """


def is_known(value: object) -> bool:
    """Whether it is neither unknown nor inert."""


def is_plain(value: object) -> bool:
    """Whether it is a number whose value is at hand, and so no total, real or enclosure."""


# Classes and objects.


def type_of(value: object) -> type:
    """Its class. It is refused for an unknown value."""


def is_instance(value: object, cls: type) -> bool:
    """Whether `cls` is its class or a base of that. It is false for an unknown value."""


def new_class(name: str, bases: tuple[type, ...], members: dict[str, Any]) -> type:
    """A class. `bases` is its whole `__mro__` but for itself. It has `__name__` and `__mro__`."""


def new_object(cls: type, payload: object = None) -> Any:
    """An object with no fields. That of a class derived from `int`, `tuple`, `dict` and so on has
    such a value as its payload. The primitives take it for that value."""


def plain(value: Any) -> Any:
    """The payload of an object that has one, and else the value itself."""


def member(cls: type, name: str, after: type | None = None) -> Any:
    """What the class or a base has under this name, unbound, or `None`. The search may start
    after one of the bases, as for `super`."""


def bind(member: Any, owner: object) -> Any:
    """What an object or a class gets for such a member: a bound method, or a property's value."""


def descriptor(kind: str, function: Callable[..., Any]) -> Any:
    """A member of the kind `static`, `class` or `getter`, which `bind` treats as Python treats a
    static method, a class method and a property. An object whose class has `__get__` is bound by
    `_operators.bind`."""


def fields(owner: object) -> dict[str, Any]:
    """A copy of an object's own fields, a class's own members or a module's names.

    The members of a class statement include `__annotations__`, with `None` for each annotation
    but `ClassVar` and `InitVar`, whose names stand there as strings.
    """


def set_field(owner: object, name: str, value: object) -> None:
    """Sets one, with no regard to properties and `__setattr__`."""


def delete_field(owner: object, name: str) -> bool:
    """Takes one out, and says whether it was there."""


def attribute(owner: object, name: str) -> Any:
    """`owner.name`."""


def is_library(cls: type) -> bool:
    """Whether the class is one of this library."""


# Collections.


def length(items: Any) -> int:
    """That of a string, a tuple, a list, a dict or a range."""


def push(items: list[Any], item: object) -> None:
    """Appends."""


def insert(items: list[Any], index: int, item: object) -> None:
    """Inserts at an index from 0 to the length."""


def take(items: list[Any], index: int) -> Any:
    """Takes out the element at an index, which may be negative, or raises `IndexError`."""


def replace(items: Any, other: Any) -> None:
    """Gives a list or a dict the contents of another."""


def copy(items: Any) -> Any:
    """A new list with the elements of a list or a tuple, or a new dict with the pairs of one."""


def to_tuple(items: list[Any]) -> tuple[Any, ...]:
    """A tuple of the elements."""


def find(items: Any, item: object) -> int | None:
    """The first index of an equal element of a list or a tuple, or key of a dict, or else -1.

    It is `None` if that takes a class's own `__eq__`.
    """


def count(items: Any, item: object) -> int | None:
    """The same for the number of equal elements."""


def is_tallied(table: dict[Any, Any]) -> bool:
    """Whether trials have added keys to it, which a run may then lack."""


def keys(table: dict[Any, Any], possible: bool = False) -> list[Any]:
    """A list of the keys. With `possible`, all that can come up, where only that matters."""


def value_at(table: dict[Any, Any], index: int) -> Any:
    """The value at an index that `find` gave."""


def set_at(table: dict[Any, Any], index: int, key: object, value: object) -> None:
    """Sets the value there, or adds the pair if the index is -1."""


def delete_at(table: dict[Any, Any], index: int) -> None:
    """Takes out the pair there."""


def sort(items: list[Any]) -> bool:
    """Sorts a list of plain numbers, strings or tuples of those. Of any other it says false."""


def place(items: list[Any], item: object) -> None:
    """Inserts where some fixed order of all values has it. A set is kept so, to be one state."""


def scramble(items: list[Any]) -> list[Any]:
    """A new list of these elements in an order that is not known, such as that of a set.

    A program may use the order only where every order leads to the same.
    """


def unordered(items: Any) -> Any:
    """For work in which order plays no part: of a list that is shuffled or scrambled, a list of
    its elements that costs no draw. Anything else is given back."""


def new_range(start: int, stop: int, step: int) -> range:
    """A range, which has these three as attributes."""


def new_slice(start: object, stop: object, step: object) -> slice:
    """The same for a slice."""


def start(items: Any) -> Iterator[Any]:
    """What `for` makes of a value: an iterator of the machine's own, or a generator.

    The next element is taken with `for`, which leaves the rest for later.
    """


# Numbers.


def retype(number: Any, kind: str) -> Any:
    """The same value as a `bool`, an `int`, a `float`, a `Fraction` or a numpy `bool_`.

    The first, second and last need a value that fits. For `bool_`, `+` is `or` and `~` is `not`.
    """


def apply(name: str, number: Any) -> Any:
    """`abs`, `floor`, `ceil`, `trunc`, `sqrt`, `exp`, `log`, `sin`, `cos`, `atan` or `erf`,
    or `numerator` or `denominator`. The constant `pi` ignores its argument."""


def rounded(number: Any, digits: int | None) -> Any:
    """`round`. A total remembers what it was before, since that is the number if it is printed."""


def extreme(name: str, first: Any, second: Any) -> Any:
    """The `min` or the `max` of two numbers, with no test. It is `None` for other values."""


def infinity() -> float:
    """A float above all numbers. It can be negated and compared."""


def parse(text: str, kind: str) -> Any:
    """The `int`, `float` or `Fraction` that a string spells, or `None`."""


# Strings. One that was made from numbers remembers them, in case it is printed.


def text(name: str, string: str, *arguments: object) -> Any:
    """A method of strings: `lower upper strip lstrip rstrip split replace find startswith endswith
    count isdigit isalpha isspace`, or `ord`, or `chr` of an integer."""


def field(value: object, spec: str) -> str:
    """A string with a number or another string in it, under a specification of `format`."""


def join(between: str, parts: list[str]) -> str:
    """The strings end to end, with another between them."""


def unmarked(string: str) -> str:
    """The same string, whose numbers do not count as printed: the key of a table, say."""


def write(pieces: list[str]) -> None:
    """Prints these strings. A number may stand among them."""


def is_silent() -> bool:
    """Whether `write` would be ignored, as it is during the trials."""


# Chance.


def uniform(low: int, high: int) -> int:
    """An integer from `low` to `high`, both included. There must be one."""


def weighted(weights: list[Any]) -> int:
    """An index, with chances in proportion. The weights are not negative, and not all 0."""


def coin(chance: Any) -> bool:
    """True with this chance, which is from 0 to 1."""


def binomial(trials: int, chance: Any) -> int:
    """The number of successes."""


def real() -> float:
    """A real between 0 and 1. It can be scaled, shifted, compared with a number, and rounded.

    Anything else is unknown in a proof. In an estimate it is a plain number, so that every
    continuous draw can be written on this one.
    """


def shuffle(items: list[Any]) -> None:
    """Shuffles. A position is drawn only when it is looked at, so a slice of a deck is cheap."""


def note_seed(seed: object) -> None:
    """Notes that a seed is set, which is ignored. The same one in every trial is refused."""


def given(name: str) -> str | None:
    """What `--at` has for a name, as it was written."""


def arguments() -> list[str]:
    """`sys.argv`."""


def is_loaded(module: str) -> bool:
    """Whether the script has used this module of the library."""


def is_python2() -> bool:
    """Whether the file is Python 2, where `map`, `zip`, `keys` and their kin give lists."""


# Trials. A loop over a range of many numbers whose rounds draw is a *loop of trials*. Its variable
# is then the *round*, which has no value. A list that gets elements in it becomes a *sample*, whose
# class is `_samples.Sample`. `sample[round]` works in a later loop over as many rounds, if it got
# one element in each.


def is_many(count: int) -> bool:
    """Whether a loop of so many rounds would be a loop of trials here. In one, none is."""


def rounds(sample: Any) -> int:
    """The number of trials that have made a sample."""


def row(sample: Any, round: int) -> tuple[Any, ...]:
    """In a loop over `range(rounds(sample))`: the elements that one trial has added."""


def width(sample: Any) -> int | None:
    """How many each trial has added, if that is always the same."""


def quantile(sample: Any, level: Any) -> Any:
    """What a quantile of a sample tends to. Level 0 is the least number, and 1 the greatest."""


def chosen(value: Any, *by: object) -> Any:
    """The same value, but as a number that depends on chance if it is a number and one of `by` is a
    total. It is for `argmax`, a mode and the like."""
