# Each trial sets the seed, so all are the same, and the mean over seeds is not what is printed.
import random

total = 0
for _ in range(1000):
    random.seed(1)
    total += random.randint(1, 6)
print(total / 1000)

# ask:
# says every trial sets the same seed
