# Functions of totals that have no limit, beside some that have.
import random

N = 1_000_000
heads = sum(random.random() < 0.5 for _ in range(N))
tails = N - heads
print(abs(heads - tails))
print((heads - N / 2) ** 2 / (N / 2))
print(abs(heads / N - 0.5), heads / tails, int(heads / N * 7))
print(round(heads / N, 1), 10 * round(heads / N, 1))
if heads > tails:
    print(heads)

# ask:
# unproved 7
# unproved 8
# limits 9: 0, 1, 3
# limits 10: 1/2, 5
# unproved 12
