# Roll 30 dice of 30 sides. How long is the longest run of consecutive numbers among them?
import random

def longest_straight(dice=30, sides=30):
    rolls = [random.randint(1, sides) for _ in range(dice)]
    best = run = 0
    for face in range(1, sides + 1):
        run = run + 1 if face in rolls else 0
        best = max(best, run)
    return best
