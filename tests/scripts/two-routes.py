# The bridge road is shorter but its bridge may be up. Which way to work is quicker, and how often?
import numpy as np

days = 10**6

bridge_up = np.random.rand(days) < 0.15
bridge_road = np.random.randint(18, 23, days)
bridge_road[bridge_up] += 15

rain = np.random.random(days) < 0.3
ring_road = np.where(rain, 26, 21) + np.random.randint(0, 3, days)

print('Mean minutes: {0:.2f} by the bridge, {1:.2f} by the ring'.format(np.mean(bridge_road), np.mean(ring_road)))
print('Bridge quicker on {:.1f} % of days'.format(100 * np.count_nonzero(bridge_road < ring_road) / days))

both_late = (bridge_road > 25) & (ring_road > 25)
print('Late either way:', both_late.sum() / len(both_late))

# ask:
# means 13: 89/4, 47/2
# means 14: 731/10
# means 17: 9/200
