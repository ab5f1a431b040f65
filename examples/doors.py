# A prize is behind one of three doors. The host opens an empty one. Should you switch?
# Try: meanwhile examples/doors.py
import random

n = 10_000_000
stay = swap = 0
for _ in range(n):
    prize, pick = random.randrange(3), random.randrange(3)
    opened = random.choice([door for door in range(3) if door not in (prize, pick)])
    stay += pick == prize
    swap += 3 - pick - opened == prize
print(f"Staying wins {stay / n}")
print(f"Switching wins {swap / n}")
