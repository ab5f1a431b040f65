"""What the draws of `random` and of numpy have in common."""

import _primitives as p
import _sequences


class Source:
    """A generator of random numbers. All draw independently."""


def check_seed(seed: Any) -> None:
    if seed is not None and not p.is_importing():
        p.refuse("a seed inside the trial makes every run the same; set it outside the function")


def pick(items: Sequence | ndarray) -> Any:
    if p.is_a(items, "range"):
        if p.is_constant(items.step) and items.step == 1:
            return p.uniform(items.start, items.stop - 1)
        return items.start + items.step * p.uniform(0, len(items) - 1)
    if len(items) == 0:
        p.stop("there is nothing to draw from")
    return (
        p.element(items, p.uniform(0, len(items) - 1)) if p.holds_mutable(items) else p.pick(items)
    )


def binomial(trials: int, chance: float) -> int:
    p.use_as(chance, "probability")
    return p.binomial(trials, chance)


def weights(population: Sequence | ndarray, given: Iterable) -> Any:
    shares = _sequences.ordered(given)
    if not p.all_are(shares, "number"):
        p.refuse("only numbers are read as weights")
    if p.any_may_be(shares, "numpy_bool"):
        p.refuse("numpy's truth values are not read as weights")
    if len(shares) != len(population):
        p.stop("there are not as many weights as values")
    if len(shares) == 0 or p.retype(p.sum(shares), "exact") <= 0:
        p.stop("the weights add up to 0")
    if p.retype(p.least(shares), "exact") < 0:
        p.stop("a weight is negative")
    return shares


def sample(items: Any, count: int) -> list:
    """So many elements, each taken out as it is drawn."""
    if count < 0 or count > p.length(items):
        p.stop("the sample is larger than what it is drawn from, or negative")
    if not p.are_keys(items):
        return [p.element(items, at) for at in sample(p.range(0, p.length(items), 1), count)]
    urn, drawn = p.convert(items, list), []
    for _ in range(count):
        value = p.pick(urn)
        p.discard(urn, value)
        p.push(drawn, value)
    return drawn
