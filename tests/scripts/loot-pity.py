# A chest holds the rare item by chance, but for certain after a run of misses. How many chests does it take?
import random


def estimate(chance, pity, players=100000):
    opened_in_all = 0
    needed_pity = 0
    for player in range(players):
        opened = 1
        while opened < pity and not random.random() < chance:
            opened += 1
        opened_in_all += opened
        if opened == pity:
            needed_pity += 1
    print("chance {}, certain at {}".format(chance, pity))
    print("  chests: {avg:.2f}   went all the way: {pct:.1f}%".format(avg=opened_in_all / players,
                                                                      pct=needed_pity / players * 100))


estimate(0.1, 10)
estimate(0.05, 30, players=50000)

# ask:
# means 16: 6513215599/1000000000, 387420489/10000000, 15.7072247211, 22.5935540993
# ask: --entry estimate --at chance=0.2,pity=5
# means 16: 2101/625, 1024/25
