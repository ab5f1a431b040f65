# A counter without a bound that the trial itself looks at.
import random


class Fisher:
    def __init__(self):
        self.casts = 0

    def fish(self):
        while True:
            self.casts += 1
            if random.random() < 0.25:
                return self.casts


N = 100_000
total = patient = longest = 0
for _ in range(N):
    casts = Fisher().fish()
    total += casts
    patient += casts > 3
    if casts > longest:
        longest = casts
print(total / N, patient / N)
print(longest)

total, tally = 0, {}
for _ in range(N):
    casts = Fisher().fish()
    total += casts
    tally[casts] = tally.get(casts, 0) + 1
print(total / N)

# ask:
# means 24: 4, 27/64
# unproved 25
# means 32: 4
