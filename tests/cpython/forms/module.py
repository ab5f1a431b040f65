"""Code at the top level, which runs during the import. It never draws or calls the trial."""

from forms import Theme

DEFINITIONS = """
GRID = [[1], [2, 2]]
TALLY = collections.defaultdict(int)
MARKS = {1, 2}
WEIGHTS = np.array([3, 1, 2])
die = random.randint

def sides():
    return 2

SIZE = sides()

def scaled(x, by=LIMIT):
    return x * by + LIMIT

def widen():
    global LIMIT
    LIMIT += 1

def extend_table():
    TABLE.append(6)
"""

# For each name of the module, what the trial adds to its result to show what became of the name.
WITNESSES = {
    "LIMIT": "LIMIT ; scaled(2) ; random.randint(2, LIMIT)",
    "TABLE": "digest(TABLE) ; random.choice(TABLE)",
    "JUMPS": "digest([x + 5 * y for x, y in JUMPS.items()])",
    "GRID": "digest(GRID[0] + GRID[1]) ; random.choice(GRID[0])",
    "TALLY": "(len(TALLY) + 3 * TALLY[1])",
    "MARKS": "digest(sorted(MARKS))",
    "WEIGHTS": "digest(WEIGHTS) ; np.random.choice(WEIGHTS)",
    "die": "die(1, 3)",
    "sides": "(sides() + 5 * SIZE)",
    "SIZE": "SIZE",
    "widen": "LIMIT",
    "extend_table": "digest(TABLE)",
    "randint": "randint(1, 3)",
    "floor": "floor(2.5)",
    "abs": "abs(-2)",
    "max": "max(-1, 0)",
    "pow": "isinstance(pow(2, 2), int)",
    "left": "(left.randint(1, 2) == right.randint(1, 2))",
    "first": "int(first.integers(2) == second.integers(2))",
}

FORMS = {
    "top": r"""LIMIT = 4 ; LIMIT += 1 ; LIMIT = LIMIT * 2 ; SIZE = LIMIT + 1 ; SIZE = len(TABLE)
        LIMIT, SIZE = SIZE, LIMIT ; for LIMIT in range(5): pass ; if SIZE > 1: LIMIT = 2 ; widen()
        if __name__ == "__main__": LIMIT = 9 ; if __name__ != "__main__": LIMIT = 4 ; LIMIT: int = 5
        if __name__ == "__main__":\n    TABLE.append(9)\nelse:\n    TABLE.append(8)
        while LIMIT < 5: LIMIT += 1 ; print(LIMIT := 4) ; print([LIMIT for LIMIT in range(6)])
        SIZE = sum(x * x for x in TABLE) ; def sides(): return 3 ; sides = lambda: 4
        def sides(): return 5\nSIZE += sides() ; def unused(): TABLE.clear() ; extend_table()
        def abs(x): return 7 ; die = random.randrange ; from random import randrange as die
        from random import randint ; from math import floor ; from math import ceil as floor
        from random import randint\ndie = randint\nfrom numpy.random import randint
        from numpy.random import randint\nfrom random import *\nimport random
        from math import *\nprint(pow)
        from random import randint\nfrom numpy.random import *\nimport random
        def randint(x, y): return y\nfrom random import *\nimport random ; def floor(x): return 9
        from random import *\nimport random\ndef randint(x, y): return y ; random.seed(1)
        np.random.seed(1) ; TABLE.append(5) ; TABLE.sort() ; TABLE[0] = 2 ; TABLE += [3]
        TABLE = TABLE[1:] ; del TABLE[0] ; ALIAS = TABLE\nALIAS.append(7)
        ALIAS = TABLE[:]\nALIAS.append(7) ; ALIAS = TABLE\nALIAS += [7]
        for x in range(2): TABLE.append(x) ; grow(TABLE, 2) ; print(TABLE.pop())
        print(len(TABLE), sorted(TABLE)) ; [TABLE.append(x) for x in (1, 2)]
        BOX = {'table': TABLE}\nBOX['table'].reverse() ; for row in (TABLE, GRID[0]): row.append(3)
        for row in GRID: row.append(9) ; for i, row in enumerate(GRID): row.append(i)
        for row, x in zip(GRID, TABLE): row[0] = x ; min(GRID, key=len).append(7)
        list(GRID)[0].append(4) ; sorted(GRID)[0].append(4) ; copy.deepcopy(GRID)[0].append(4)
        head, tail = GRID\nhead.append(5) ; GRID[0] = GRID[1] ; GRID.append(TABLE)\nGRID[2].pop()
        JUMPS[1] = 4 ; JUMPS.update({0: 1}) ; JUMPS.setdefault(3, 3) ; for x in JUMPS: JUMPS[x] += 1
        print(TALLY[0]) ; TALLY[1] += 2 ; SIZE = TALLY[5] ; print(TALLY.get(0), 2 in TALLY)
        if TALLY[2]: pass ; MARKS.add(3) ; MARKS -= {1} ; ALIAS = MARKS\nALIAS |= {5}
        WEIGHTS.sort() ; WEIGHTS[0] = 9 ; VIEW = WEIGHTS[1:]\nVIEW[0] = 9 ; WEIGHTS = WEIGHTS * 2
        VIEW = WEIGHTS\nVIEW += 1 ; VIEW = np.array(WEIGHTS)\nVIEW[0] = 9 ; print(np.sort(WEIGHTS))
        left, right = random.Random(1), random.Random(2) ; left = right = random.Random(1)
        first, second = np.random.default_rng(1), np.random.default_rng(2)""",
    # What a reader can hardly follow, and so should refuse.
    "odd_top": r"""globals()["LIMIT"] = 5 ; globals().update(LIMIT=4) ; vars()["LIMIT"] = 4
        locals()["TABLE"].append(2) ; exec("LIMIT = 5") ; eval("TABLE.pop()") ; del LIMIT
        import heapq\nheapq.heappush(TABLE, -1) ; import heapq\nheapq.heapify(TABLE)
        import bisect\nbisect.insort(TABLE, 2) ; import operator\noperator.setitem(TABLE, 0, 9)
        import functools\nfunctools.partial(grow, TABLE)(3) ; list.append(TABLE, 3)
        getattr(TABLE, "append")(3) ; push = TABLE.append\npush(3) ; TABLE.__setitem__(0, 9)
        list(map(TABLE.append, [1, 2])) ; map(TABLE.append, [1, 2]) ; next(iter(GRID)).append(3)
        import operator\noperator.call(widen) ; sorted([1], key=lambda x: extend_table())
        try: LIMIT = 1 // 0\nexcept ZeroDivisionError: LIMIT = 4 ; class Setup: TABLE.append(3)
        try: from math import nothing as floor\nexcept ImportError: from math import ceil as floor
        class Box:\n    def __init__(self): widen()\nBox() ; def unused(x=TABLE.pop()): pass
        def plus(f): return lambda: f() + 1\n@plus\ndef sides(): return 2
        match 4:\n    case LIMIT: pass ; *TABLE, LIMIT = 1, 2, 4
        sides.__code__ = (lambda: 5).__code__ ; scaled.__defaults__ = (7,)\nLIMIT
        random.randint = lambda x, y: y\ndie = random.randint
        setattr(random, "randint", max)\ndie = random.randint ; f"{TALLY[3]}"
        from operator import *\nprint(pow) ; from numpy import *\nimport random\nprint(max)
        VIEW = np.asarray(WEIGHTS)\nVIEW[0] = 9 ; WEIGHTS.reshape(3)[0] = 9 ; WEIGHTS.fill(2)
        np.add(WEIGHTS, 1, out=WEIGHTS) ; np.put(WEIGHTS, 0, 9) ; WEIGHTS.view()[1] = 7
        left, right = random.Random(1), random.Random(1)
        left, right = [random.Random(7) for _ in range(2)]
        random.seed(3)\nleft, right = random, random.Random(1 + 2)
        left, right = random.Random(), random.Random()\nleft.seed(2)\nright.seed(2)
        left, right = np.random.RandomState(1), np.random.RandomState(1)
        first, second = np.random.default_rng(1), np.random.default_rng(seed=1)""",
}

MODULE = Theme(FORMS, definitions=DEFINITIONS)
