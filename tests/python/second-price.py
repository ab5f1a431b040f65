"""Each bidder bids 1 to 10 at random: what does the winner pay, the top bid or the second?"""
from random import randint


def collect_bids(bidders):
    bids = []
    for b in range(bidders):
        bids.append(randint(1, 10))
    return bids


def price(bidders: int, pay_second: bool) -> int:
    bids = collect_bids(bidders)
    bids.sort(reverse=True)
    return bids[1] if pay_second else bids[0]


# ask: price | bidders=4,pay_second=1 | 64999/10000
