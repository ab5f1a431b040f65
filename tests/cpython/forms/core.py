"""The forms that every program may have: numbers, lists, sets, dicts, and the flow of control."""

from forms import Theme, Variable

FORMS = {
    "small": "0 ; 1 ; 1 ; 2 ; 2 ; 3 ; -1 ; -2",
    "count": "0 ; 1 ; 2 ; 2 ; 3 ; n",
    "index": "0 ; 0 ; -1 ; -1 ; 1 ; -2 ; <int> % 2 ; <int> % 3 - 1",
    "step": "1 ; -1 ; stride ; stride ; 2 ; -2 ; -stride ; n - 2 ; (1 if <bool> else -1)",
    "bound": " ; ; <small> ; <small> ; -2 ; <int>",
    "chance": "0.5 ; 0.25 ; 0.1 ; 1 / 3 ; p ; 1 - p ; p * p ; <int> / 4 ; 1 / (abs(<int>) + 1)",
    "draw": """random.randint(0, 1) ; random.randint(-1, 1) ; random.randint(1, 3)
        random.randrange(2) ; random.randrange(1, 6, 2) ; random.randrange(3, -1, -2)
        random.randint(0, abs(<int>) % 3) ; random.choice([1, 1, 4]) ; random.choice(<list>)
        random.choice(range(2, 4)) ; random.getrandbits(1) ; int(random.random() * 3)
        random.choices([0, 2, 5], [1, 2, 1])[0] ; random.choices((1, 2), weights=[p, 1 - p])[0]
        round(random.uniform(-1, 1)) ; int(random.uniform(-1.5, 1)) ; random.randrange(n + 1)""",
    "int": """<int!> ; <int!> ; <int!> ; <small> ; <draw> ; <draw> ; <draw> ; n ; LIMIT
        (<int> + <int>) ; (<int> - <int>) ; (<int> * <small>) ; (-<int>) ; (<int> // <int>)
        (<int> // 2) ; (<int> % 3) ; (<int> % -2) ; (<int> // -3) ; (<int> % <int>) ; abs(<int>)
        (<int> ** 2 % 5) ; (2 ** (<int> % 3)) ; (<int> & <int>) ; (<int> ^ 1) ; (<int> | <small>)
        (<int> >> 1) ; (~<int>) ; min(<int>, <int>) ; max(<int>, <int>, 1) ; int(<bool>)
        (<int> if <bool> else <int>) ; (<int> or <int>) ; (<int> and <int>) ; (<bool> + <bool>)
        len(<list>) ; len(<list!>) ; sum(<list>) ; sum(<list!>) ; max(<list!>) ; min(<list>)
        <list!>[<index>] ; <list>[<index>] ; <list!>.count(<int>) ; <list!>.count(1) ; <list!>.pop()
        <list!>.pop(<index>) ; <list>.index(<int>) ; len(<set>) ; sum(<set>) ; max(<set>, default=7)
        len(<dict!>) ; <dict!>.get(<int>, 0) ; <dict!>[<small>] ; sum(<dict!>.values())
        <dict!>.pop(<int>, 5) ; max(<dict!>, key=<dict!>.get) ; <dict!>.setdefault(<int>, 2)
        TABLE[<index>] ; JUMPS.get(<int>, 1) ; WORTH[<label>] ; len(<label>) ; <pair>[<index>]
        sum(<with_x> for x in <list>) ; sum(1 for x in <list!> if <test_x>) ; len(<text>)
        max(<list>, key=lambda x: x % 2) ; min(<list!>, key=abs) ; <text>.count('H')
        int(<float>) ; round(<float>) ; math.floor(<float>) ; math.ceil(<int> / 3) ; <maybe!>
        (<maybe!> or 0) ; plain(<int>) ; plain(<int>, b=<int>) ; grow(<list!>, <int>) ; bump()
        first_above(<list>, <int>) ; descend(<int> % 3) ; total(<list>) ; drain(<list!>)
        divmod(<int>, 2)[1] ; sum(map(abs, <list>)) ; sum(random.sample(<list>, <count>))
        rows[<index>][<index>] ; len(rows[<index>])
        max(collections.Counter(<list>).values(), default=0)""",
    # A float that may be rounded, as 1/3 is, and so takes no part in further arithmetic.
    "ratio": "(<int> / 3) ; (<int> / (abs(<int>) + 1))",
    "with_x": "x ; x * x ; x + <int> ; <int> ; x % 2 ; 6 // x",
    "test_x": "x > 0 ; x != <int> ; x % 2 ; x in <list!> ; 2 // x ; <bool>",
    "float": """<float!> ; 0.5 ; 1.25 ; (<int> / 2) ; (<float> + <int>) ; (<float> * 0.5)
        (<int> - <float>) ; abs(<float>) ; max(<float>, <int>) ; (<float> % 2)
        (<float> // 0.5)""",
    "bool": """<bool!> ; True ; False ; (<int> < <int>) ; (<int> == <int>) ; (<int> >= <small>)
        (<int> != <int>) ; (<int> <= <int> < <int>) ; (not <test>) ; (<bool> and <bool>)
        (<bool> or <bool>) ; (random.random() < <chance>) ; (<chance> <= random.random())
        (<int> in <list>) ; (1 in <list!>) ; (<int> not in <set>) ; (<int> in <dict!>)
        (<int> in JUMPS) ; (<int> in range(1, 3)) ; (<label> == <label>) ; (<label> < <label>)
        (<label> in 'HT') ; (<label> in ('H', 'edge')) ; (<maybe!> is None) ; (<maybe!> == <int>)
        (<list> == <list>) ; (<list> < <list>) ; (<pair> >= <pair>) ; (<set> == <set>)
        (<set> <= <set>) ; any(<list>) ; all(<list!>) ; any(<test_x> for x in <list>)
        all(<test_x> for x in <list!>) ; (<float> > <float>) ; (<bool> ^ <bool>) ; (u < <chance>)
        (u > 0.5) ; (<text> == 'HT') ; ('HH' in <text>) ; <text>.endswith('TH') ; (<bool!> is True)
        (<list!>[-2:] == [1, 1]) ; isinstance(<maybe!>, int)""",
    "test": "<bool> ; <bool> ; <bool> ; <int> ; <list!> ; <maybe!> ; <int> and <bool> ; <text!>",
    "label": """<label!> ; 'H' ; 'T' ; 'edge' ; random.choice('HT') ; random.choice(['H', 'edge'])
        (<label> if <bool> else <label>)""",
    "text": """<text!> ; <text!> ; 'HT' ; (<text> + <label>) ; <text!>[-2:]
        <text>[<bound>:<bound>] ; ''.join([random.choice('HT') for _ in range(<count>)])""",
    "maybe": "None ; <int> ; JUMPS.get(<int>) ; <maybe!>",
    "pair": "<pair!> ; (<int>, <int>) ; split(<int>) ; random.choice([(0, 1), (2, 1)])",
    "list": """<list!> ; <list!> ; <list!> ; <fresh> ; <fresh> ; TABLE""",
    "fresh": """[<int>, <int>] ; [<int>] ; [1, 0, 2] ; [] ; [<int>] * <count> ; (<list> + <list>)
        list(range(<count>)) ; list(range(<int>, <small>, -1)) ; <list>[<bound>:<bound>]
        <list!>[-2:] ; <list>[::-1] ; <list>[<bound>:<bound>:-2] ; <list!>[:] ; sorted(<list>)
        sorted(<set>) ; sorted(<list>, reverse=<bool>) ; sorted(<list>, key=lambda x: x % 2)
        [<with_x> for x in <list>] ; [x for x in <list> if <test_x>] ; list(<dict!>)
        [<draw> for _ in range(<count>)] ; [x + y for x in <list> for y in range(2)]
        [x * y for x, y in zip(<list>, <list>)] ; [x + y for x, y in enumerate(<list>)]
        list(reversed(<list>)) ; random.sample(range(3), 2) ; random.choices(<list>, k=2)
        list(filter(None, <list>)) ; <list!>.copy() ; made(<count>) ; ordered(<list>)[:]
        [x for x, _ in collections.Counter(<list>).most_common(2)]""",
    "set": """<set!> ; <set!> ; set(<list>) ; {<int>, 1} ; (<set> | <set>) ; (<set> - {<int>})
        (<set> & <set>) ; {x % 2 for x in <list>}""",
    "statement": """<int!> = <int> ; <int!> = <draw> ; <int!> += <int> ; <int!> -= <draw>
        <int!> *= <small> ; a, b = <int>, <int> ; a, b = b, a + b ; a, b = <pair> ; a = b = <int>
        <bool!> = <bool> ; <label!> = <label> ; <maybe!> = <maybe> ; <pair!> = <pair>
        <float!> = <float> ; <float!> += <float> ; <float!> /= 2 ; <text!> += <label>
        <text!> = <text> ; <list!> = <fresh> ; <list!> = <list!> ; xs, ys = ys, xs
        <list!>.append(<int>) ; <list!>.append(<draw>) ; <list!>.append(<draw>) ; <list!> += <list>
        <list!>.extend(<list>) ; <list!>.insert(<int>, <int>) ; <list!>.remove(<int>)
        <list!>.sort() ; <list!>.sort(reverse=True) ; <list!>.reverse() ; random.shuffle(<list!>)
        <list!>[<index>] = <int> ; <list!>[<index>] += <int> ; del <list!>[<index>]
        xs[0], xs[-1] = xs[-1], xs[0] ; <list!>[<bound>:<bound>] = <list> ; del <list!>[:1]
        <set!>.add(<int>) ; <set!>.add(<draw>) ; <set!>.discard(<int>) ; <set!> |= <set>
        <dict!>[<int>] = <int> ; <dict!>[1] += <int> ; <dict!> = {x: <int> for x in <list>}
        rows[<index>].append(<int>) ; rows[<index>][0] += <int> ; u = random.random()
        print(<int>, f"{<int>}") ; grow(<list!>, <int>) ; assert <test> ; late = <int> ; a += late
        (<list!> if <bool> else <list!>).append(<int>) ; if (b := <int>) > 0: a += b
        if <test>: return <int> ; if <test>: raise ValueError ; if <test>: return""",
    "compound": r"""if <test>:<block> ; if <test>:<block>\nelse:<block>
        if <test>:<block>\nelif <test>:<block>\nelse:<block> ; for _ in range(<count>):<round>
        for a in range(<small>, <count>):<round> ; for b in <list>[:3]:<round>\nelse:<block>
        for b in (1, <int>):<round> ; for a, b in enumerate(<list>[:3]):<round>
        for b in <list!>:\n    if next_round(): break<round>
        for a, b in <dict!>.items():<round>
        while <test> and not next_round():<round> ; while not next_round():<round>\nelse:<block>
        while True:\n    if next_round() or <test>: break<round>
        match <int>:\n    case 0: a += 1\n    case 1 if <test>: b = 2\n    case _: b -= 1""",
    # Draws that nothing else looks at, with the collections that a counter can then stand for.
    "marking": r"""seen.add(random.randint(1, 3)) ; k = random.randint(1, 3) ; seen.add(k)
        a += k in seen ; seen = set()
        k = random.randint(1, 3)\nif k not in seen: seen.add(k)\nelse: b += 1
        a += len(seen)
        lit[random.randrange(3)] = True ; k = random.randint(1, 3)\nlit[k - 1] = not lit[k - 1]
        lit[k - 1] = <bool> ; a += lit[k - 1] ; b += sum(lit) + 2 * all(lit) + 4 * max(lit)
        rolls.append(random.randint(1, 3)) ; rolls.append(k) ; b += k in rolls ; seen.clear()
        a += len(set(rolls)) + 3 * len(rolls) ; seen.add(random.randrange(3)) ; lit.append(True)
        word += random.choice('HT')\na += 'HT' in word ; odd += <draw>\nb += odd % 2
        odd += 1""",
    "jump": "if <test>: break ; if <test>: continue",
    "result": """<int> ; <int> + 5 * <int> ; a + 7 * b ; <bool> ; <float> ; <int> / 3 ; a / (n + 1)
        <int> / (abs(b) + 1) ; digest(<list!>) ; digest(xs) - 2 * digest(ys) + a ; digest(sorted(s))
        len(xs) + 4 * sum(xs) ; digest(list(d.items())[-1]) ; a + digest(rows[0] + rows[1])""",
}

VARIABLES = {
    "a": Variable("int", "0 ; <draw> ; n", "a"),
    "b": Variable("int", "1 ; <draw>", "b"),
    "stride": Variable("step", "random.choice([-1, 1]) ; random.choice([-2, 1]) ; 1 - n", "stride"),
    "flag": Variable("bool", "False ; True", "flag"),
    "w": Variable("float", "0 ; 0.5", "w"),
    "side": Variable("label", "'H' ; random.choice('HT')", "(side == 'H')"),
    "word": Variable("text", "'' ; 'T'", "digest([1 + (c == 'H') for c in word])"),
    "last": Variable("maybe", "None ; 2", "(9 if last is None else last)"),
    "pos": Variable("pair", "(0, 0) ; (1, <draw>)", "(pos[0] - 3 * pos[1])"),
    "xs": Variable("list", "[] ; [1, 2] ; [2, 0, 1] ; [<draw>, 1] ; [0] * n", "digest(xs)"),
    "ys": Variable("list", "[1] ; [3, 1, 1] ; list(range(n)) ; xs", "digest(ys)"),
    "s": Variable("set", "set() ; {1, 2}", "digest(sorted(s))"),
    "d": Variable(
        "dict",
        "{1: 0} ; {2: 1, 1: 3} ; collections.defaultdict(int) ; collections.Counter([1, 1, 2])",
        "digest([x + 5 * y for x, y in d.items()])",
    ),
    "rows": Variable(
        "rows",
        "[[0], [1, 2]] ; [[0] * 2 for _ in range(2)] ; [[1]] * 2",
        "digest([digest(row) for row in rows])",
    ),
    "u": Variable("real", "random.random()"),
    "seen": Variable("marks", "set()"),
    "lit": Variable("marks", "[False] * 3 ; [False] * (n + 1) ; [True] * 4"),
    "rolls": Variable("marks", "[]"),
    "k": Variable("marks", "random.randint(1, 3)"),
    "odd": Variable("marks", "0 ; n"),
}

DEFINITIONS = """
LIMIT, UNUSED = 3, 4
TABLE = [4, 0, 1]
JUMPS = {0: 2, 2: -1}
WORTH = {'H': 1, 'T': 0, 'edge': 5}
calls = 0
rounds = 0

def bump():
    global calls
    calls += 1
    return calls

def next_round():
    global rounds
    rounds += 1
    return rounds > 3

def plain(a, b=LIMIT):
    if a > b:
        return a - b
    a += random.randint(0, 1)
    return a

def split(a):
    return a // 2, a % 2

def grow(xs, a):
    xs.append(a)
    return len(xs)

def made(n):
    xs = []
    while len(xs) < n:
        xs.append(random.randint(0, 1))
    return xs

def first_above(xs, a):
    for at, x in enumerate(xs):
        if x > a:
            return at
    return -1

def descend(n):
    return 0 if n <= 0 else bump() + descend(random.randrange(n))

def total(xs):
    return xs[0] + 2 * total(xs[1:]) if xs else 0

def drain(xs):
    if len(xs) <= 1:
        return 0
    return xs.pop() - drain(xs)

def ordered(xs):
    if len(xs) <= 1:
        return xs
    low, high = [x for x in xs[1:] if x < xs[0]], [x for x in xs[1:] if x >= xs[0]]
    return ordered(low) + [xs[0]] + ordered(high)

def digest(xs):
    code = 1
    for x in xs:
        code = 3 * code + x
    return code
"""

CORE = Theme(FORMS, VARIABLES, DEFINITIONS)
