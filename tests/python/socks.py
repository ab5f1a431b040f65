"""How many socks are pulled from the drawer in the dark until two have the same colour?"""
import random


def socks_pulled():
    drawer = ["black"] * 4 + ["grey", "grey", "grey", "blue", "blue"]
    held = []
    matched = False
    while not matched:
        sock = random.choice(drawer)
        drawer.remove(sock)
        if sock in held:
            matched = True
        held.append(sock)
    return len(held)


# ask: socks_pulled |  | 379/126
