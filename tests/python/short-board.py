"""How many turns does one player need to reach or pass square 12 on a board with slides and lifts?"""
import random

LAST = 12
JUMPS = {2: 7, 5: 9, 8: 1, 11: 4}


def advance(square):
    square += random.randint(1, 4)
    if square in JUMPS:
        square = JUMPS[square]
    return square, square >= LAST


def turns_taken():
    square, turns = 0, 0
    home = False
    while not home:
        square, home = advance(square)
        turns += 1
    return turns


# ask: turns_taken |  | 53710/7803
