# In Python 2, `/` and `divide` round an array of integers down.
import numpy as np

rolls = np.random.randint(1, 7, 1000)
print (rolls / 2).mean(), np.divide(rolls, 2).mean(), np.true_divide(rolls, 2).mean()

# ask:
# means 5: 3/2, 3/2, 7/4
