# A trial may raise an exception, and the last mean is over the few runs in which none does.
import random

total = caught = 0
for _ in range(1000):
    try:
        total += 6 // random.randint(0, 2)
    except ZeroDivisionError:
        caught += 1
    finally:
        total += 1
print(total, caught)
for _ in range(1000):
    total += 6 // random.randint(0, 2)
print(total)

# ask:
# means 12: 4000, 1000/3
# means 15: 8500
# says ZeroDivisionError
