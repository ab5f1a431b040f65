"""A wheel with the given numbers is spun and the results added: is the target ever hit exactly?"""
import random


def hits_target(wheel, target):
    score = 0
    while True:
        score += wheel[random.randint(0, len(wheel) - 1)]
        if score == target:
            return True
        if score > target:
            return False


if __name__ == "__main__":
    wins = sum(hits_target([1, 2, 2, 5], 12) for _ in range(10000))
    print(wins / 10000)


# ask: hits_target | wheel=[1,2,2,5],target=12 | 6941593/16777216
