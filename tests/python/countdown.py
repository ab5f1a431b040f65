"""A number is replaced by a random smaller one until it is 0: how many replacements?"""
from random import randrange


def replacements(n):
    if n == 0:
        return 0
    return 1 + replacements(randrange(n))


# ask: replacements | n=10 | 7381/2520 | formula
