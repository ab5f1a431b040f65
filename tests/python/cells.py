"""Each hour a cell splits in two with probability 1/3: how many cells does one become in n hours?"""
import random


def colony(n):
    if n <= 0:
        return 1
    elif random.randrange(0, 3) == 0:
        return colony(n - 1) + colony(n - 1)
    else:
        return colony(n - 1)


# ask: colony | n=4 | 256/81 | formula
