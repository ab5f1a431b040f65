# Counters without a bound, in an object and in a list of results.
import random
import statistics
from dataclasses import dataclass


@dataclass
class Game:
    throws: int = 0
    won: bool = False

    def play(self):
        while True:
            self.throws += 1
            face = random.randint(1, 6)
            if face in (1, 2, 6):
                self.won = face == 6
                return self


games = [Game().play() for _ in range(100_000)]
lengths = [game.throws for game in games]
print(sum(lengths) / len(games), sum(game.throws for game in games if game.won) / len(games))
print(statistics.pvariance(lengths), min(lengths))
print(sum(length > 3 for length in lengths) / len(games))
print(max(lengths))

# ask:
# means 23: 2, 2/3
# limits 24: 2, 1
# means 25: 1/8
# unproved 26
