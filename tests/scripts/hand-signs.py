# Rock, paper, scissors against someone fond of rock: how do three ways of playing fare over five throws?
import enum
import random
from abc import ABC, abstractmethod


class Sign(enum.IntEnum):
    ROCK = 0
    PAPER = 1
    SCISSORS = 2

    def beats(self, other):
        return (self - other) % 3 == 1


class Player(ABC):
    def __init__(self):
        self.last_seen = None

    @abstractmethod
    def show(self): ...

    def __str__(self):
        return type(self).__name__


class FondOfRock(Player):
    def show(self):
        return random.choice([Sign.ROCK, Sign.ROCK, Sign.PAPER, Sign.SCISSORS])


class AlwaysPaper(Player):
    def show(self):
        return Sign.PAPER


class Uniform(Player):
    def show(self):
        return Sign(random.randrange(3))


class Answering(Uniform):
    def show(self):
        if self.last_seen is None:
            return super().show()
        return Sign((self.last_seen + 1) % 3)


def margin(player, rival):
    net = 0
    for _ in range(5):
        ours, theirs = player.show(), rival.show()
        net += ours.beats(theirs) - theirs.beats(ours)
        player.last_seen = theirs
    return net


BOUTS = 100_000
for kind in (AlwaysPaper, Uniform, Answering):
    total = sum(margin(kind(), FondOfRock()) for _ in range(BOUTS))
    print(f"{kind()!s:12} {total / BOUTS:+.3f}")

# ask:
# means 61: 5/4, 0, 1/4
