# A module that is first used under a `try` is loaded whole, though it has names that are not read.
import math
import random

try:
    side = math.floor(2.5)
except ValueError:
    side = 0
print(side + random.randint(0, 1), math.ceil(2.5) * random.randint(0, 1))

# ask:
# means 9: 5/2, 3/2
