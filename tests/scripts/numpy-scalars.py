# A number from numpy acts on a list as on an array, where one of Python's would not.
import numpy as np

counts = [0, 0]
for _ in range(1000):
    counts[np.random.randint(2)] += 1
print(counts / np.sum(counts))

hand = [np.random.randint(2)]
print(1 if hand == np.max(hand) else np.random.randint(2))

# ask:
# limits 7: 1/2, 1/2
# unproved 10
