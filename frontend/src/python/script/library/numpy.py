"""numpy 2, as simulations use it. The work is done in the modules `_numpy_*`.

An array is *small*, with its cells at hand, or *long*, with an axis of trials that is never stored.

    cells, storage       the kinds of cells, and where a small array keeps them
    recipes, long        how one trial's part of a long array is computed, and arrays of those
    array, methods       the class behind both kinds
    elementwise, ufuncs  functions of single cells, with broadcasting
    folds, reductions    functions along an axis
    indexing, shapes     masks and slices; making and joining arrays
    counting, growth     `unique`, `bincount` and their kin; `append` in a loop
    laws, draws          one draw, and an array of them
"""

from typing import Any

import numpy.random as random  # noqa: F401

import _machine as m
import _numpy_array as _array
import _numpy_cells as _cells
import _numpy_counting as _counting
import _numpy_methods as _methods
import _numpy_reductions as _reductions
import _numpy_shapes as _shapes
import _numpy_ufuncs as _ufuncs
import _scalars

ndarray = _array.ndarray
newaxis = None
pi = m.apply("pi", 0)
e = m.apply("exp", 1)
inf = m.infinity()
nan = m.unknown("`nan` is not read")

bool_ = _scalars.bool_
int8 = _cells.DataType(_cells.INT8)
int16 = _cells.DataType(_cells.INT16)
int32 = _cells.DataType(_cells.INT32)
int64 = int_ = intp = _cells.DataType(_cells.INT)
float32 = float64 = double = _cells.DataType(_cells.FLOAT)

# Making arrays, and changing their shapes.
append = _shapes.append
arange = _shapes.arange
array = _shapes.array
asarray = _shapes.asarray
column_stack = _shapes.column_stack
concatenate = _shapes.concatenate
delete = _shapes.delete
empty = _shapes.empty
empty_like = _shapes.empty_like
eye = _shapes.eye
flip = _shapes.flip
fromiter = _shapes.fromiter
full = _shapes.full
full_like = _shapes.full_like
hstack = _shapes.hstack
insert = _shapes.insert
linspace = _shapes.linspace
logspace = _shapes.logspace
ones = _shapes.ones
ones_like = _shapes.ones_like
ravel = _shapes.ravel
repeat = _shapes.repeat
reshape = _shapes.reshape
roll = _shapes.roll
stack = _shapes.stack
tile = _shapes.tile
transpose = _shapes.transpose
vstack = _shapes.vstack
zeros = _shapes.zeros
zeros_like = _shapes.zeros_like
identity = _shapes.eye

# Along an axis.
all = _reductions.reduction("all")
any = _reductions.reduction("any")
argmax = _reductions.reduction("argmax")
argmin = _reductions.reduction("argmin")
count_nonzero = _reductions.reduction("count")
max = amax = _reductions.reduction("max")
min = amin = _reductions.reduction("min")
sum = _reductions.total
matmul = _reductions.dot
argsort = _reductions.argsort
average = _reductions.average
cumprod = _reductions.cumprod
cumsum = _reductions.cumsum
diff = _reductions.diff
dot = _reductions.dot
mean = _reductions.mean
median = _reductions.median
percentile = _reductions.percentile
prod = _reductions.prod
ptp = _reductions.ptp
quantile = _reductions.quantile
sort = _reductions.sort
std = _reductions.std
var = _reductions.var

# Counting and looking up.
allclose = _counting.allclose
array_equal = _counting.array_equal
bincount = _counting.bincount
digitize = _counting.digitize
flatnonzero = _counting.flatnonzero
histogram = _counting.histogram
intersect1d = _counting.intersect1d
isclose = _counting.isclose
isin = _counting.isin
nonzero = _counting.nonzero
searchsorted = _counting.searchsorted
select = _counting.select
setdiff1d = _counting.setdiff1d
unique = _counting.unique
where = _counting.where

# Cell by cell.
abs = absolute = _ufuncs.ufunc("abs", 1)
add = _ufuncs.ufunc("+", 2, "sum")
arctan = _ufuncs.ufunc("atan", 1)
bitwise_and = _ufuncs.ufunc("&", 2)
bitwise_or = _ufuncs.ufunc("|", 2)
bitwise_xor = _ufuncs.ufunc("^", 2)
ceil = _ufuncs.ufunc("ceil", 1)
cos = _ufuncs.ufunc("cos", 1)
true_divide = _ufuncs.ufunc("/", 2)
divide = _methods.old_division if m.is_python2() else true_divide
equal = _ufuncs.ufunc("==", 2)
exp = _ufuncs.ufunc("exp", 1)
floor = _ufuncs.ufunc("floor", 1)
floor_divide = _ufuncs.ufunc("//", 2)
greater = _ufuncs.ufunc(">", 2)
greater_equal = _ufuncs.ufunc(">=", 2)
hypot = _ufuncs.ufunc("hypot", 2)
invert = _ufuncs.ufunc("~", 1)
less = _ufuncs.ufunc("<", 2)
less_equal = _ufuncs.ufunc("<=", 2)
log = _ufuncs.ufunc("log", 1)
log10 = _ufuncs.ufunc("log10", 1)
log2 = _ufuncs.ufunc("log2", 1)
logical_and = _ufuncs.ufunc("and", 2, "all")
logical_not = _ufuncs.ufunc("not", 1)
logical_or = _ufuncs.ufunc("or", 2, "any")
logical_xor = _ufuncs.ufunc("xor", 2)
maximum = _ufuncs.ufunc("max", 2, "max")
minimum = _ufuncs.ufunc("min", 2, "min")
mod = remainder = _ufuncs.ufunc("%", 2)
multiply = _ufuncs.ufunc("*", 2, "prod")
negative = _ufuncs.ufunc("negative", 1)
not_equal = _ufuncs.ufunc("!=", 2)
power = _ufuncs.ufunc("**", 2)
sign = _ufuncs.ufunc("sign", 1)
sin = _ufuncs.ufunc("sin", 1)
sqrt = _ufuncs.ufunc("sqrt", 1)
subtract = _ufuncs.ufunc("-", 2)
trunc = _ufuncs.ufunc("trunc", 1)
apply_along_axis = _ufuncs.apply_along_axis
vectorize = _ufuncs.vectorize
fabs = _ufuncs.fabs
isfinite = _ufuncs.isfinite
isinf = _ufuncs.isinf
isnan = _ufuncs.isnan
square = _ufuncs.square
round = around = _methods.rounded


def clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    return _methods.clip(a, a_min, a_max)


def copy(a: Any) -> Any:
    return _shapes.array(a)


def shape(a: Any) -> Any:
    return _array.as_array(a).shape


def size(a: Any) -> Any:
    return _array.at_least_vector(a).size


def set_printoptions(*arguments: Any, **options: Any) -> None:
    """The answer is a number before it is formatted."""


def seterr(**options: Any) -> None:
    """What it governs is unknown in any case."""
