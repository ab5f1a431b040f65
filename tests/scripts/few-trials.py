# A test of a total is left to the limit only if runs of the script's own length pass it.
import random


def any_fault():
    return sum(random.random() < 0.01 for _ in range(100)) > 0


print(sum(any_fault() for _ in range(4)) / 4)

# ask:
# means 9: 0.633967658
