# A pump fails and is mended from day to day, so no day is independent of the last. What share is lost?
import random

DAYS = 1_000_000
running = True
lost = 0

for day in range(DAYS):
    if running:
        if random.random() < 0.02:
            running = False
    elif random.random() < 0.25:
        running = True
    if not running:
        lost += 1

print(f"Standing still on {100 * lost / DAYS:.2f} % of days")

# ask:
# means 17: 7.4074
