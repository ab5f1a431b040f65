# A player picks among n songs at random. How many plays until all have been heard?
# Try: meanwhile examples/playlist.py --at n=10
import random


def plays_needed(n: int) -> int:
    unheard, plays = n, 0
    while unheard > 0:
        plays += 1
        if random.randint(1, n) <= unheard:
            unheard -= 1
    return plays
