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

print(N * (heads / N - 0.5) ** 2)
purse = 100 + heads - tails
print(purse > 0, abs(purse))
print(heads / (tails + 1), int(round(heads / N * 7.4)))
flips = [random.randint(0, 1) for _ in range(N)]
print(sum((flip - heads / N) ** 2 for flip in flips) / (N - 1))
birthdays = [random.randint(1, 10_000) for _ in range(3_000)]
print(len(set(birthdays)) < 3_000)

# ask:
# unproved 7
# unproved 8
# limits 9: 0, 1, 3
# limits 10: 1/2, 5
# unproved 12
# unproved 14
# unproved 16
# limits 17: 1, 4
# limits 19: 1/4
# unproved 21
