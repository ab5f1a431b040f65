# Six passengers each get off at one of five stops. At how many stops does the bus halt?
import random
from collections import Counter

import numpy as np
from tqdm import tqdm

TRIPS = 200_000

halts = []
for _ in tqdm(range(TRIPS), desc="trips"):
    wishes = [random.randint(1, 5) for passenger in range(6)]
    halts.append(len(set(wishes)))

frequency = Counter(halts)
for number, times in sorted(frequency.items()):
    bar = "#" * round(50 * times / TRIPS)
    print(f"{number} halts {times / TRIPS * 100:7.3f}% {bar}")

print("average:", np.average(halts))
print("most often:", frequency.most_common(1)[0][0])

# ask:
# limits 18: 4/125, 496/125, 864/25, 1248/25, 288/25
# means 20: 11529/3125
# limits 21: 4
