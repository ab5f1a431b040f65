"""Continuous draws, each written on the uniform one. They serve estimates, not proofs."""

import _machine as m


def exponential() -> float:
    return -m.apply("log", m.real())


def normal() -> float:
    """By the method of Box and Muller."""
    radius = m.apply("sqrt", 2 * exponential())
    if not m.is_known(radius):
        return m.unknown("a normal draw is not read")
    return radius * m.apply("cos", 2 * m.apply("pi", 0) * m.real())


def gamma(shape: float) -> float:
    """With scale 1, by the rejection method of Marsaglia and Tsang."""
    if shape < 1:
        return gamma(shape + 1) * m.apply("exp", -exponential() / shape)
    shift = shape - 1 / 3
    while True:
        x = normal()
        if not m.is_known(x):
            return m.unknown("a gamma draw is not read")
        cube = (1 + x / m.apply("sqrt", 9 * shift)) ** 3
        if cube > 0:
            if -exponential() < x * x / 2 + shift * (1 - cube + m.apply("log", cube)):
                return shift * cube
