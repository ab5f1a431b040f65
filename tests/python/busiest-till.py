"""Shoppers pick tills at random: how much longer is the longest queue than the shortest?"""
import random


def spread(shoppers, tills=3):
    queues = [0] * tills
    for s in range(shoppers):
        queues[random.choice(range(tills))] += 1
    return max(queues) - min(queues)


def average(runs):
    total = 0
    for run in range(runs):
        total += spread(20, tills=4)
    return total / runs


# ask: spread | shoppers=7,tills=3 | 623/243
