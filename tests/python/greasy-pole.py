"""Each move climbs one rung or, as likely, slips to the ground: how many moves to reach rung k?"""
import random


def climb(k):
    rung = 0
    moves = 0
    while rung != k:
        moves += 1
        outcome = random.choice(["grip", "slip"])
        if outcome == "grip":
            rung += 1
        else:
            rung = 0
    return moves


# ask: climb | k=4 | 30 | formula
