# A pile of 50 is either halved, rounding down, or loses three. How many moves clear it? (Python 2)
from random import random

def clear(pile):
	moves = 0
	while pile > 0:
		if random() < 0.25:
			pile = pile / 2
		else:
			pile = pile - 3
		moves += 1
	return moves

def report(pile, n=100000):
	results = map(lambda _: clear(pile), range(n))
	print "pile of %d:" % pile,
	print sum(results) * 1.0 / n, "moves"
	quick = len(filter(lambda m: m <= 8, results))
	print "within eight moves:", 100. * quick / n, "percent"

report(50)

# ask:
# means 17: 168142084977/17179869184
# means 19: 565825/16384
