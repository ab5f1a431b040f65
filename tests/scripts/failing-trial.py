# A trial may raise an exception, so the script hardly ever gets to its end.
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
# unproved 15
# says ZeroDivisionError
