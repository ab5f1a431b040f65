# Rounds that are not independent must not be taken for it.
import random

N = 100
last, repeats = None, 0
for _ in range(N):
    face = random.randint(1, 4)
    repeats += face == last
    last = face
print(repeats)

is_broken, lost = False, 0
for _ in range(N):
    is_broken = is_broken or random.random() < 0.5
    lost += is_broken
print(lost)

deck, firsts = [1, 2, 3], 0
for _ in range(N):
    firsts += deck[0]
    random.shuffle(deck)
print(firsts)

best = 0
for _ in range(N):
    best = max(best, random.random() < 0.01)
print(best)

streak = total = 0
for _ in range(N):
    streak = min(streak, 2)
    if random.random() < 0.5:
        streak += 1
    else:
        streak = 0
    total += streak
print(total)

flips, before, both = [random.randint(0, 1) for _ in range(N)], None, 0
for at in range(N):
    if before is not None:
        both += flips[at] * flips[before]
    before = at
print(both)

is_alive, days = True, 0
for _ in range(N):
    if is_alive is True:
        days += 1
        is_alive = random.random() < 0.5
print(days)

# ask:
# means 10: 99/4
# means 16: 99.00000000
# means 22: 199
# means 27: 0.63396765
# means 37: 87
# unproved 44
# means 51: 2.000000
