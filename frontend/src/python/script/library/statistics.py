"""Python's `statistics`. Its loops only add, so that they may run over the trials."""

from typing import Any

import _machine as m
import _values


class StatisticsError(ValueError):
    pass


def _listed(data: Any, least: int = 1) -> Any:
    data = list(_values.unordered(_values.trials(data)))
    if m.is_known(data) and not _values.is_sample(data) and len(data) < least:
        raise StatisticsError("there are too few data points")
    return data


def _like(result: Any, total: Any) -> Any:
    """Python gives an integer where the data are integers and the result is one."""
    # Python turns the result back into numpy's integers, which are plain ones here.
    if m.is_instance(total, int) and m.is_loaded("_numpy_cells"):
        return m.unknown("`statistics` rounds down if its data are numpy's integers; use `np.mean`")
    if m.is_plain(result) and m.is_instance(total, int) and result % 1 == 0:
        return int(result)
    return result


def _total_and_size(data: Any) -> tuple[Any, Any]:
    if not m.is_known(data):
        return data, data
    total = size = 0
    for x in _values.unordered(data):
        total += x
        size += 1
    if m.is_plain(size) and size == 0:
        raise StatisticsError("mean requires at least one data point")
    return total, size


def mean(data: Any) -> Any:
    total, size = _total_and_size(data)
    return _like(total / size, total)


def fmean(data: Any, weights: Any = None) -> float:
    if weights is None:
        total, size = _total_and_size(data)
        return float(total / size)
    weights = list(weights)
    return float(sum(x * w for x, w in zip(data, weights, strict=True)) / sum(weights))


def geometric_mean(data: Any) -> float:
    import math

    return math.exp(fmean(math.log(x) for x in _values.unordered(data)))


def harmonic_mean(data: Any) -> float:
    return 1 / fmean(_reciprocal(x) for x in _values.unordered(data))


def _reciprocal(x: Any) -> Any:
    if x <= 0:
        m.refuse("`harmonic_mean` is read only for positive numbers")
    return 1 / x


def _variance(data: Any, centre: Any, lost: int, finish: Any) -> Any:
    data = _listed(data, 1 + lost)
    if not m.is_known(data):
        return data
    total = squares = 0
    for x in data:
        total += x
        squares += x**2
    size = len(data)
    middle = total / size
    spread = squares / size - middle**2
    if m.is_known(centre) and centre is None:
        centre = middle
    spread = spread + (middle - centre) ** 2
    # For the trials the answer is a limit, in which `n/(n - 1)` is 1.
    if not _values.is_sample(data):
        spread = spread * size / (size - lost)
    return finish(spread, total)


def _root(spread: Any, total: Any) -> float:
    return float(m.apply("sqrt", spread))


def variance(data: Any, xbar: Any = None) -> Any:
    return _variance(data, xbar, 1, _like)


def pvariance(data: Any, mu: Any = None) -> Any:
    return _variance(data, mu, 0, _like)


def stdev(data: Any, xbar: Any = None) -> float:
    return _variance(data, xbar, 1, _root)


def pstdev(data: Any, mu: Any = None) -> float:
    return _variance(data, mu, 0, _root)


def _middle(data: Any, of_two: Any) -> Any:
    data = _listed(data)
    if not m.is_known(data):
        return data
    if _values.is_sample(data):
        return m.quantile(data, 0.5)
    data.sort()
    half = len(data) // 2
    return data[half] if len(data) % 2 else of_two(data[half - 1], data[half])


def median(data: Any) -> Any:
    return _middle(data, lambda low, high: (low + high) / 2)


def median_low(data: Any) -> Any:
    return _middle(data, lambda low, high: low)


def median_high(data: Any) -> Any:
    return _middle(data, lambda low, high: high)


def quantiles(data: Any, *, n: int = 4, method: str = "exclusive") -> list[Any]:
    if n < 1:
        raise StatisticsError("n must be at least 1")
    if method not in ("exclusive", "inclusive"):
        raise ValueError("Unknown method")
    data = _listed(data, 2)
    if _values.is_sample(data):
        return [m.quantile(data, cut / n) for cut in range(1, n)]
    data.sort()
    size = len(data)
    if method == "inclusive":
        return [_between(data, (size - 1) * cut / n) for cut in range(1, n)]
    return [_between(data, (size + 1) * cut / n - 1) for cut in range(1, n)]


def _between(data: list[Any], place: float) -> Any:
    """The value at a fractional index, on the line through the two nearest elements."""
    below = max(0, min(len(data) - 2, int(place // 1)))
    return data[below] + (data[below + 1] - data[below]) * (place - below)


def mode(data: Any) -> Any:
    from _counters import Counter

    commonest = Counter(data).most_common(1)
    if not commonest:
        raise StatisticsError("no mode for empty data")
    return commonest[0][0]


def multimode(data: Any) -> list[Any]:
    from _counters import Counter

    counts = Counter(data)
    most = max(counts.values(), default=0)
    if not m.is_plain(most):
        return m.unknown("`multimode` of the trials is not read")
    return [item for item, times in counts.items() if times == most]


def _comoment(x: Any, y: Any) -> Any:
    if len(x) < 2:
        raise StatisticsError("at least two data points are needed")
    return fmean(a * b for a, b in zip(x, y, strict=True)) - fmean(x) * fmean(y)


def covariance(x: Any, y: Any, /) -> float:
    moment = _comoment(x, y)
    return moment if _values.is_sample(_values.trials(x)) else moment * len(x) / (len(x) - 1)


def correlation(x: Any, y: Any, /) -> float:
    return _comoment(x, y) / m.apply("sqrt", _comoment(x, x) * _comoment(y, y))
