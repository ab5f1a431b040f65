# A ten-sided die is rolled for as long as each roll beats the one before. How long and how high does that go?
import itertools
import random


def rolls(sides):
    while True:
        yield random.randint(1, sides)


def rising(source):
    previous = 0
    for value in source:
        if value <= previous:
            return
        yield value
        previous = value


def streaks():
    while True:
        yield list(rising(rolls(10)))


N = 300_000
mean_length = sum(map(len, itertools.islice(streaks(), N))) / N
mean_peak = sum(streak[-1] for streak in itertools.islice(streaks(), N)) / N
print(f"{mean_length = :.4f}")
print(f"{mean_peak = :.4f}")

# ask:
# means 28: 15937424601/10000000000
# means 29: 75311670611/10000000000
