"""Two players with a and b pennies match coins: how many rounds until one has none?"""
from random import randint


def rounds_played(a, b):
    rounds = 0
    while a > 0 and b > 0:
        if randint(0, 1):
            a, b = a + 1, b - 1
        else:
            a, b = a - 1, b + 1
        rounds += 1
    return rounds


# ask: rounds_played | a=3,b=5 | 15 | formula
