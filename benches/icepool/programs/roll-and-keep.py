# Roll ten d10, where a 10 is rolled again and added, and keep the best five. What is the total on average?
import random

def exploding_d10():
    total = 0
    while True:
        face = random.randint(1, 10)
        total += face
        if face < 10:
            return total

def roll_and_keep(rolled=10, kept=5):
    dice = sorted(exploding_d10() for _ in range(rolled))
    return sum(dice[-kept:])
