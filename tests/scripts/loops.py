# The ways to write a loop of trials, each of which must cost one round.
import itertools
import random

N = 10_000_000


def die():
    return random.randint(1, 6)


total = 0
for _ in range(N):
    total += die()
print(total / N)

done, sixes = 0, 0
while done < N:
    sixes = sixes + (die() == 6)
    done += 1
print(sixes / done)

left, evens = N, 0
while left > 0:
    left -= 2
    evens += die() % 2 == 0
print(evens)

print(sum(map(lambda pair: max(pair), itertools.islice(iter(lambda: (die(), die()), None), N))) / N)

kept = tries = 0
while kept < N:
    tries += 1
    if die() > 4:
        kept += 1
print(tries / N, kept)

results = [0] * N
for trial in range(N):
    results[trial] = die() ** 2
print(sum(results) / len(results))

# ask:
# means 15: 7/2
# means 21: 1/6
# means 27: 2500000
# means 29: 161/36
# means 36: 3
# means 41: 91/6
# ask: --at N=100
# means 27: 25
