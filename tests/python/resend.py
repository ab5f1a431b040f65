"""How many times is a packet sent, if each copy gets through with probability p?"""
import random


def transmissions(p):
    sent = 0
    while True:
        sent += 1
        if random.random() < p:
            break
    return sent


results = [transmissions(0.3) for _ in range(10000)]
print("average:", sum(results) / len(results))


# ask: transmissions | p=0.3 | 10/3 | formula
