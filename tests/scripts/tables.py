# Tables of frequencies, however they are kept.
import random
from collections import Counter, defaultdict

N = 120_000
plain, tested, counted, padded = {}, {}, Counter(), defaultdict(int)
cells = [0] * 3
for _ in range(N):
    face = min(random.randint(0, 2), random.randint(0, 1))
    plain[face] = plain.get(face, 0) + 1
    if face not in tested:
        tested[face] = 0
    tested[face] += 2
    counted[face] += 1
    padded["odd" if face else "even"] += 1
    cells[face] += 1
print(plain)
print([tested[key] for key in sorted(tested)])
print(counted[1], padded["even"], cells)

# This counts a key only from its second time, which no single round shows.
late = {}
for _ in range(N):
    face = random.randint(0, 1)
    late[face] = late[face] + 1 if face in late else 0
print(late[0])

# ask:
# limits 17: 80000, 40000
# limits 18: 160000, 80000
# means 19: 40000, 80000, 80000, 40000
# unproved 26
