"""What two parts of a program can share: variables through closures, and lists through names."""

from forms import Theme, Variable

FUNCTIONS = Theme(
    {
        "function": """<function!> ; abs ; plain ; (lambda x: <with_x>) ; (lambda x, y=a: x + y)
            adder(<int>) ; compose(<function>, <function>) ; (<function> if <bool> else <function>)
            random.choice([abs, plain]) ; [lambda x: x + y for y in range(2)][0]
            [adder(y) for y in <pair>][1] ; [lambda x, y=y: x - y for y in <pair>][0]
            random.choice([adder(<int>), <function>]) ; passed_on(<int>)""",
        "int": """<function!>(<int>) ; <function>(<int>) ; twice(<function>, <int>) ; tick()
            peek() ; (lambda: <int>)() ; max(<list>, key=<function>) ; sum(map(<function>, <list>))
            apply(random.randint, 0, 1) ; apply(max, <int>, <int>) ; spend(<int>) ; remember(<int>)
            strict(<int>, by=<small>) ; plain(b=<int>, a=<int>) ; (a + spend(1) + a)
            is_even(n) ; [counter() for _ in range(2)][1]() ; [tick, peek][<bool>]()""",
        "fresh": "list(map(<function>, <list>)) ; sorted(<list>, key=<function>)",
        "statement": r"""<function!> = <function> ; spend(<int>) ; a += spend(<int>)
            tick = counter() ; def f(x):\n    return <with_x> ; def f(x, y=<int>):\n    return x - y
            def f(x):\n    nonlocal b\n    b += x\n    return b ; <int!> = <function!>(<int>)
            def f(x):\n    <list!>.append(x)\n    return x ; <int!> += <int>
            def f(x):\n    return a if x <= 0 or x > 3 else 1 + f(x - 1)
            def some(b):\n    yield (lambda: b)()\n    yield (a := 1)\nb += sum(some(<int>))
            def f(x):\n    b = x + 1\n    return (lambda: b)()""",
    },
    {
        "f": Variable("function", "abs ; lambda x: x + a ; adder(1)", "f(-1)"),
        "tick": Variable("counter", "counter()", "tick()"),
        "peek": Variable("closure", "lambda: a - b"),
        "spend": Variable("closure", r"def spend(x):\n    nonlocal a\n    a -= x\n    return a"),
    },
    """
def adder(by):
    return lambda x: x + by

def passed_on(by):
    return adder(by)

def compose(outer, inner):
    def both(x):
        return outer(inner(x))
    return both

def twice(function, x):
    return function(function(x))

def apply(function, x, y):
    return function(x, y)

def counter():
    ticks = 0
    def advance():
        nonlocal ticks
        ticks += 1
        return ticks
    return advance

def remember(x, memory=[]):
    memory.append(x)
    return len(memory) + memory[0]

def strict(x, /, *, by=1):
    return x * by

def is_even(x):
    return x <= 0 or not is_uneven(x)

def is_uneven(x):
    return x > 0 and is_even(x - 1)
""",
)

ALIASES = Theme(
    {
        "list": "twin ; rows[<index>] ; bins[<int> % 2] ; same(<list!>) ; max(rows, key=len)",
        "int": """len(twin) ; sum(bins[1]) ; len(bins) ; sum(map(sum, rows)) ; fill(<list>, <count>)
            move(<list!>, <list!>) ; rebind(<list>) ; sum(len(row) for row in rows) ; len(rows)
            (len(xs) + grow(twin, 1) + len(xs))""",
        "bool": "(<list> in rows) ; (rows[0] == rows[-1]) ; (<list!> is <list!>)",
        "statement": r"""twin.append(<int>) ; <list>.append(<draw>) ; twin += [<int>]
            twin = <list> ; twin[<index>] = <int> ; twin = twin + [<int>] ; rows[<index>] = <list>
            rows.reverse() ; rows.append(<fresh>) ; rows.append(<list!>)
            rows = copy.deepcopy(rows) ; rows.sort() ; rows[0], rows[1] = rows[1], rows[0]
            rows[:][0].append(<int>) ; random.shuffle(rows) ; copy.copy(rows)[0].append(1)
            copy.deepcopy(rows)[0].append(1) ; rows[0] += <list> ; random.choice(rows).append(<int>)
            for row in rows: row.append(<int>) ; for row in rows: row = row + [1]
            for row in rows: row += [1] ; bins[<int> % 2] = <list> ; bins[<int> % 2].append(<int>)
            bins.setdefault(<int>, []).append(1) ; bins.get(<int>, <list!>).append(2)
            for row in bins.values(): row.append(<small>) ; bins.copy()[0].append(<int>)
            fill(<list!>, <count>) ; (xs, 1)[0].append(<int>) ; other = s\nother.add(<int>)
            other_d = d\nother_d[<int>] = 1 ; xs.extend(x for x in <list>[:] if len(xs) < 3)
            xs.extend(xs) ; xs.extend(x + 1 for x in xs if len(xs) < 5)
            xs += (len(xs) for _ in range(2)) ; xs.extend(x for x in <list>[:] if x not in xs)
            xs += [len(xs) for _ in range(2)] ; xs.extend(sum(xs) for _ in range(<count>))
            s.update(len(s) + x for x in <list>) ; xs.extend(map(lambda x: x + len(xs), <pair>))
            xs[:] = (x + len(xs) for x in xs) ; d.update((len(d), x) for x in <pair>)
            a += sum(xs.pop() for _ in xs) ; for x in xs:\n    if x == <int>: xs.remove(x)
            for x in xs:\n    if len(xs) < 4: xs.append(x + 1)
            for x in d:\n    if <test>: d[x + 1] = 0""",
    },
    {
        "twin": Variable("alias", "xs ; ys ; rows[0]", "digest(twin)"),
        "bins": Variable(
            "bins",
            "{0: [], 1: [2]} ; {0: xs, 1: xs} ; {x: [x] for x in range(2)}",
            "digest([digest(row) for row in bins.values()])",
        ),
    },
    """
def same(xs):
    return xs

def fill(xs, n):
    if n <= 0:
        return len(xs)
    xs.append(n)
    return fill(xs, n - 1) + xs[-1]

def move(source, target):
    target.append(source.pop() + len(target))
    return len(source)

def rebind(xs):
    xs = xs + [1]
    xs.append(2)
    return len(xs)
""",
)
