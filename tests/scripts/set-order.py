# The order of a set may be used only where it makes no difference.
import random

N = 1000
pairs = firsts = others = 0
for _ in range(N):
    hand = [random.choice(["a", "b", "c"]) for _ in range(3)]
    for letter in set(hand):
        pairs += hand.count(letter) == 2
    others += random.choice(list(set(hand))) == "a"
print(pairs / N, others / N)

for _ in range(N):
    firsts += list({"a", random.choice(["b", "c"])})[0] == "a"
print(firsts / N)

# ask:
# means 11: 2/3, 1/3
# unproved 15
