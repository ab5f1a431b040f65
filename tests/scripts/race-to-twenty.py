# Two players take turns with one die, and the first to reach 20 wins. What is starting worth?
import random


class Die:
    def __init__(self, sides=6):
        self.sides = sides

    def roll(self):
        return random.randint(1, self.sides)


class Player:
    def __init__(self, label):
        self.label = label
        self.score = 0
        self.victories = 0

    def take_turn(self, die):
        self.score += die.roll()


class Game:
    TARGET = 20

    def __init__(self, players):
        self.players = players
        self.die = Die()

    def reset(self):
        for player in self.players:
            player.score = 0

    def play(self):
        self.reset()
        while True:
            for player in self.players:
                player.take_turn(self.die)
                if player.score >= Game.TARGET:
                    return player


if __name__ == "__main__":
    matches = 200_000
    game = Game([Player("starter"), Player("follower")])
    for _ in range(matches):
        game.play().victories += 1
    for player in game.players:
        print(f"{player.label:9} {100 * player.victories / matches:.2f}%")

# ask:
# means 49: 61.8861164342, 38.1138835658
