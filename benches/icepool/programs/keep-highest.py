# Roll 20 percentile dice and add the five highest. What is the total on average?
import random

def best_total(rolled=20, kept=5, sides=100):
    rolls = [random.randint(1, sides) for _ in range(rolled)]
    rolls.sort(reverse=True)
    return sum(rolls[:kept])
