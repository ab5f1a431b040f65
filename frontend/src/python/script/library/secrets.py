"""Python's `secrets`, whose draws have the laws of those of `random`."""

from random import SystemRandom, choice, getrandbits, randrange

__all__ = ["SystemRandom", "choice", "randbelow", "randbits"]

randbits = getrandbits


def randbelow(exclusive_upper_bound: int) -> int:
    return randrange(exclusive_upper_bound)
