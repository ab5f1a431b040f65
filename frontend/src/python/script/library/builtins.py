"""The names that every module sees. Each file below may use those of the files above it."""

# ruff: noqa: F401, I001

import _machine as _m
from _classes import object
from _objects import (
    NoneType,
    NotImplemented,
    callable,
    classmethod,
    delattr,
    function,
    getattr,
    hasattr,
    hash,
    id,
    isinstance,
    issubclass,
    module,
    property,
    setattr,
    staticmethod,
    super,
    type,
    vars,
)
from _numbers import abs, bin, bool, divmod, float, hex, int, oct, pow, round
from _lists import list, range, slice, tuple, xrange
from _strings import chr, format, ord, repr, str
from _dicts import dict
from _iterators import all, any, enumerate, iter, iterator, len, next, reversed, sum
from _sorting import max, min, sorted
from _sets import frozenset, set
from _exceptions import *  # noqa: F403
from _console import exit, input, open, print

quit = exit
raw_input = input

if _m.is_python2():
    from _python2 import cmp, filter, map, reduce, zip

    long = int
    basestring = unicode = str
    unichr = chr
else:
    from _iterators import lazy_filter as filter, lazy_map as map, lazy_zip as zip
