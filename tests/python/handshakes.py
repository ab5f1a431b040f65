"""Each pair of n guests shakes hands with probability 1/4: how many handshakes are there?"""
from __future__ import print_function
from random import random


def party(n):
    sum = 0
    for guest in range(1, n):
        for other in range(guest):
            if random() < 0.25:
                sum += 1
    return sum


print("Handshakes among 12 guests:", party(12))


# ask: party | n=7 | 21/4 | formula
