# A bakery starts the week with nine sacks and uses up to three a day. When does it run short?
import numpy as np

WEEKS = 1_000_000
STOCK = 9

used = np.random.choice([0, 1, 2, 3], size=(WEEKS, 6), p=[0.1, 0.4, 0.3, 0.2])
so_far = np.cumsum(used, axis=1)
short = so_far > STOCK

print("short by each day:", short.mean(axis=0)[3:].round(4))

ever = short.any(axis=1)
print(f"weeks with a shortage: {ever.sum() / WEEKS:.1%}")

first_day = short.argmax(axis=1) + 1
print(f"it then begins on day {first_day[ever].mean():.2f}")

left = np.maximum(STOCK - so_far[:, -1], 0)
print(f"sacks left over: {left.mean():.3f}")

# ask:
# means 11: 57/1250, 933/4000, 102907/200000
# means 14: 102907/200000
# limits 17: 561672/102907
# means 20: 123333/200000
