# Deal 27 cards from four decks. Three or more of a rank make a meld, worth the sum of its ranks. Are the melds worth 120?
import random
from collections import Counter

def can_open(cards=27, decks=4, need=120):
    deck = [rank for rank in range(1, 14) for _ in range(4 * decks)]
    hand = Counter(random.sample(deck, cards))
    worth = sum(rank * count for rank, count in hand.items() if count >= 3)
    return worth >= need
