"""A player picks among n songs at random, repeats allowed: how many plays until all are heard?"""
import random


def plays_needed(n):
    unheard = n
    plays = 0
    while unheard:
        plays += 1
        if random.randint(1, n) > unheard:
            continue
        unheard -= 1
    return plays


# ask: plays_needed | n=8 | 761/35 | formula
