"""What is the profit on one ticket at a two-dice fairground stall?"""
import random

PRICE = 2
JACKPOT = 15


def play(verbose=False):
    total = random.randint(1, 6) + random.randint(1, 6)
    if verbose:
        print("You threw {}".format(total))
    if total == 2 or total == 12:
        print("Jackpot!")
        prize = JACKPOT
    elif total in [3, 4, 10, 11]:
        prize = total // 2
    else:
        prize = 0
    print(f"Prize: {prize}")
    return prize - PRICE


# ask: play |  | -1/4
