# One of two spinners is picked once, and then spun many times. What does the report on it say?
import random

spinners = {"plain": [1, 2, 3, 4], "rigged": [1, 4, 4, 4, 4]}
picked = "rigged" if random.random() < 0.25 else "plain"

SPINS = 10000
points = 0
for spin in range(SPINS):
    points += random.choice(spinners[picked])

print("points a spin:", points / SPINS)
if picked == "rigged":
    print("it was rigged, and gave", points, "points in all")

# ask:
# means 12: 109/40
# means 14: 34000
