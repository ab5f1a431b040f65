"""Each of n relays flips a bit with probability p: does the bit arrive unchanged?"""
import random


def arrives_intact(n, p=0.1):
    flips = 0
    for relay in range(n):
        if random.random() <= p:
            flips += 1
    return flips % 2 == 0


# ask: arrives_intact | n=6,p=0.1 | 19721/31250 | formula
