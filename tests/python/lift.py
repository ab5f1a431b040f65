"""People in a lift each choose a floor at random: at how many floors does it stop?"""
import numpy as np


def stops(people, floors):
    buttons = np.zeros(floors, dtype=int)
    for person in range(people):
        buttons[np.random.randint(0, floors)] = 1
    return int(np.sum(buttons))


# ask: stops | people=6,floors=5 | 11529/3125 | formula
