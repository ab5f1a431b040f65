# An upload is retried with a doubling pause. How many are given up, and how long is the wait?
import random
import sys

if len(sys.argv) < 3:
    sys.exit("usage: upload-retries.py FAILURE_RATE ATTEMPTS [UPLOADS]")

failure_rate = float(sys.argv[1])
attempts = int(sys.argv[2])
uploads = int(sys.argv[3]) if len(sys.argv) > 3 else 100000

given_up = 0
paused = 0.0
for _ in range(uploads):
    for attempt in range(attempts):
        if random.random() >= failure_rate:
            break
        paused += 0.5 * 2 ** attempt
    else:
        given_up += 1

print(f"{given_up} of {uploads} uploads were given up")
print(f"mean pause {paused / uploads:.3f} s")

# ask: --at failure_rate=0.3,attempts=4,uploads=1000000
# means 22: 8100
# means 23: 204/625
