# Lists of results: those of one loop stay dependent, and their elements cannot be changed unseen.
import random

N = 100_000
firsts, sums, boxes = [], [], []
for _ in range(N):
    a, b = random.randint(0, 1), random.randint(0, 1)
    firsts.append(a)
    sums.append(a + b)
    boxes.append([a])
print(sum(a * s for a, s in zip(firsts, sums)) / N)
print(sum(firsts[i] == sums[i] for i in range(N)) / N)

doubled = [2 * a for a in firsts]
print(sum(a * d for a, d in zip(firsts, doubled)) / N)

for box in boxes:
    box[0] += 1
print(sum(box[0] for box in boxes) / N)

reals = [random.random() for _ in range(N)]
low = [real for real in reals if real < 0.5]
print(sum(real < 0.25 for real in low) / N)

# ask:
# means 11: 3/4
# means 12: 1/2
# unproved 15
# unproved 19
# means 23: 1/4
