# Twelve d10 attack ten d10. Both sides are sorted and paired off, and the defender wins ties. How many pairs does the attacker win?
import random

def pairs_won(attackers=12, defenders=10, sides=10):
    attack = sorted((random.randint(1, sides) for _ in range(attackers)), reverse=True)
    defence = sorted((random.randint(1, sides) for _ in range(defenders)), reverse=True)
    return sum(a > d for a, d in zip(attack, defence))
