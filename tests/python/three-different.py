"""How many rolls of a four-sided die until the last three rolls are all different?"""
import random


def rolls_needed():
    history = []
    while len(set(history[-3:])) < 3:
        history.append(random.randint(1, 4))
    return len(history)


# ask: rolls_needed |  | 5
