# A total that takes in another is no sum over independent trials, but a short loop can be gone through.
import random

N = 100
running = weighted = 0
for _ in range(N):
    running += random.randint(0, 1)
    weighted += running
print(running, weighted)

# ask:
# means 9: 50, 2525
