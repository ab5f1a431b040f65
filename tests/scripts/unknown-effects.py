# What is not known may raise, may be a second name, and may be called later.
import random

try:
    share = 1 / int(random.gauss(0, 1))
    raised = 0
except ZeroDivisionError:
    raised = 1
print(raised + random.randint(0, 1))


def win():
    global wins
    wins += 1


step = win if random.gauss(0, 1) > 0 else print
wins = 0
step()
print(wins + random.randint(0, 1))

# ask:
# estimates 9: 1.1827
# estimates 20: 1
