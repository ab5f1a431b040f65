"""Random switches of n lamps are pressed, all lamps off at first: how many presses until all are on?"""
import random


def presses_needed(n):
    lit = [False] * n
    presses = 0
    finished = False
    while finished == False:
        k = random.randrange(n)
        lit[k] = not lit[k]
        presses += 1
        if sum(lit) == n:
            finished = True
    return presses


# ask: presses_needed | n=4 | 64/3
