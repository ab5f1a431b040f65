# Summaries of a long array: `ddof` has no part in a limit, and which values turn up depends on chance.
import random

import numpy as np

rolls = np.random.randint(1, 7, 100)
print(np.var(rolls, ddof=1))
faults = np.random.binomial(3, 0.1, 1000)
print(len(np.unique(faults)), np.bincount(faults).size)
ranked = sorted(random.randint(1, 6) for _ in range(1000))
print(np.array(ranked).mean())

# ask:
# limits 7: 35/12
# limits 9: 4, 4
# unproved 11
# says an array of trials whose order was changed
