# How often are two cards off a fresh pack worth 21, and what are they worth on average?
import random
from collections import namedtuple

Card = namedtuple("Card", ["face", "suit"])


class Deck:
    faces = [str(n) for n in range(2, 11)] + list("JQKA")
    suits = "spades hearts diamonds clubs".split()

    def __init__(self):
        self.pile = [Card(face, suit) for suit in self.suits for face in self.faces]
        random.shuffle(self.pile)

    def __len__(self):
        return len(self.pile)

    def deal(self):
        return self.pile.pop()


class Hand:
    def __init__(self):
        self.held = []

    def add(self, card):
        self.held.append(card)

    @staticmethod
    def points(card):
        if card.face == "A":
            return 11
        return 10 if card.face in ("J", "Q", "K") else int(card.face)

    @property
    def worth(self):
        worth = sum(self.points(card) for card in self.held)
        return worth - 10 if worth > 21 else worth


def simulate(deals):
    naturals = points = 0
    for _ in range(deals):
        deck, hand = Deck(), Hand()
        hand.add(deck.deal())
        hand.add(deck.deal())
        naturals += hand.worth == 21
        points += hand.worth
    print(f"21 at once: {naturals / deals:.3%}, or one deal in {deals / naturals:.1f}")
    print(f"mean worth: {points / deals:.2f}")


simulate(100_000)

# ask:
# limits 50: 32/663, 663/32
# means 51: 3220/221
