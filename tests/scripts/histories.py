# A game that keeps every roll, and asks only for their number and the last.
import random


class Player:
    def play(self):
        self.rolls = [random.randint(1, 6)]
        while len(self.rolls) < 2 or self.rolls[-1] != self.rolls[0]:
            self.rolls.append(random.randint(1, 6))


player, rolls = Player(), 0
for _ in range(100_000):
    player.play()
    rolls += len(player.rolls)
print(rolls / 100_000)

# ask:
# means 16: 7
