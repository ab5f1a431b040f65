# What a statement that is not read may have changed gets no proof, and the rest does.
import random

import mystery

N = 100_000
results, others, wins, losses = [], [], 0, 0


def lose():
    global losses
    losses += 1


for trial in range(N):
    face = random.randint(1, 6)
    results.append(face)
    others.append(face)
    wins += face == 6
    if trial % 1000 == 0:
        print("so far", wins / (trial + 1), len(results))
    losses += face == 1
    if random.gauss(0, 1) > 0:
        lose()

alias = results
mystery.polish(alias)
print(sum(results) / N)
print(sum(others) / N, wins / N)
print(losses / N)

# ask:
# unproved 28
# means 29: 7/2, 1/6
# estimates 30: 0.6667
