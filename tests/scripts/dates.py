# Dates that are moved by whole days, in a loop over numpy's range.
import datetime
import random

import numpy as np

in_march = 0
for _ in np.arange(100_000):
    day = datetime.date(2024, 2, 27) + datetime.timedelta(random.randint(0, 4))
    in_march += day.month == 3
print(in_march / 100_000)

# ask:
# means 11: 2/5
