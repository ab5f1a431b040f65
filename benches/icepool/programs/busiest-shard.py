# 50 keys are hashed to 16 shards. How many does the busiest shard get?
import random

def busiest(keys=50, shards=16):
    load = [0] * shards
    for _ in range(keys):
        load[random.randrange(shards)] += 1
    return max(load)
