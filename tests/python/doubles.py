"""How many doubles come up in n throws of a pair of dice?"""
import random

SIDES = 6


def die():
    """One fair die."""
    return random.randint(1, SIDES)


def count_doubles(n):
    doubles = 0
    for _ in range(n):
        if die() == die():
            doubles = doubles + 1
    return doubles


def main():
    print(count_doubles(int(input("Throws: "))))


if __name__ == "__main__":
    main()


# ask: count_doubles | n=10 | 5/3 | formula
