"""If n umbrellas are handed back at random, does nobody get their own?"""
import random


def all_wrong(order):
    for owner in range(len(order)):
        if order[owner] == owner:
            return False
    return True


def trial(n):
    umbrellas = [k for k in range(n)]
    random.shuffle(umbrellas)
    return all_wrong(umbrellas)


# ask: trial | n=6 | 53/144
