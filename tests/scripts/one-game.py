# A script without trials gets the mean of whatever it prints.
import random

rolls = 0
while True:
    rolls += 1
    face = random.randint(1, 6)
    print("rolled", face)
    if face == 6:
        break
print("it took", rolls)

dice = sorted(random.randint(1, 4) for _ in range(2))
print(dice, dice[1] / dice[0])
if dice[0] == 4:
    print("never less than", dice[1])
if dice[0] == dice[1]:
    print("a pair of", dice[0])

hand = [random.randint(1, 2) for _ in range(random.randint(1, 2))]
print(hand, "scores", 100 + random.randint(0, 1))
print(*hand, 100 + random.randint(0, 1))

# ask:
# means 11: 6
# means 14: 15/8, 25/8, 95/48
# means 18: 5/2
# means 21: 3/2, 3/2, 201/2
# says its place in the line differs
