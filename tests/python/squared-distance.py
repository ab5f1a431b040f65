"""What is the squared distance from the start after n steps to the left or right?"""
import random
import matplotlib.pyplot as plt


def squared_distance(n):
    place = 0
    for step in range(n):
        place += random.choice([-1, 1])
    return place * place


plt.hist([squared_distance(50) for _ in range(2000)])
plt.show()


# ask: squared_distance | n=12 | 12 | formula
