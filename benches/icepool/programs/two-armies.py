# 60 giants each roll a d20, and 100 archers each a d12. How often do the giants have the higher total?
import random

def giants_win(giants=60, archers=100):
    ours = sum(random.randint(1, 20) for _ in range(giants))
    theirs = sum(random.randint(1, 12) for _ in range(archers))
    return ours > theirs
