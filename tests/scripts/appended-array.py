# An array that each trial replaces by a longer one, while another name keeps the first.
import numpy as np

first = rolls = np.array([])
for _ in np.arange(100_000):
    rolls = np.append(rolls, np.random.randint(1, 7))
print(rolls.mean(), np.count_nonzero(rolls > 4) / len(rolls))
print(len(first) + np.random.randint(2))

# ask:
# means 7: 7/2, 1/3
# means 8: 1/2
