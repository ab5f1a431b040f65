"""The draws of `secrets`, which are those of `random`."""

import random
from random import Random


def randbelow(exclusive_upper_bound: int) -> int:
    return random.randrange(exclusive_upper_bound)


def randbits(k: int) -> int:
    return random.getrandbits(k)


def choice(seq: Sequence | ndarray) -> Any:
    return random.choice(seq)


class SystemRandom(Random):
    pass
