"""The functions and methods of the standard library, with their keywords."""

from forms import Theme, Variable

BUILT_IN = Theme(
    {
        "int": """pow(<int>, 2) ; pow(<int>, 2, 5) ; pow(base=<int>, exp=2) ; (<int> << 1)
            (+<int>) ; round(<int>) ; round(<int> * 5, -1) ; round(number=<float>)
            int(<ratio>) ; round(<ratio>) ; divmod(<int>, <int>)[0] ; sum(<list>, <int>)
            sum(<list>, start=1) ; min(<list>, default=<int>) ; max(<int>, <int>, key=abs)
            min(<list>, key=None) ; min(<int>, <int>, key=lambda x: -x) ; max(<pair>)
            operator.abs(<int>) ; operator.pow(<int>, 2) ; operator.add(<int>, <int>)
            operator.sub(<int>, <int>) ; sum(map(operator.mul, <list>, <list>))
            <pair>.count(<int>) ; <pair>.index(<int>) ; (<list> + [1]).index(1, <small>)
            len(tuple(<list>)) ; (<list> + [1, 1]).index(1, 0, -1) ; len(dict(a=<int>, b=2))
            dict(a=<int>)['a'] ; math.trunc(<float>) ; math.ceil(<float>) ; math.floor(<ratio>)
            math.prod(<list>[:3]) ; math.prod(<pair>, start=2) ; math.gcd(<int>, <int>)
            math.gcd(<int>, 6, 4) ; math.factorial(<int> % 4) ; math.factorial(<small>)
            <dict>.get(<int>, <int>) ; len(<dict>) ; sum(<dict>.keys())
            max(<dict>.values(), default=0) ; collections.Counter(<list>)[<int>]
            (1 if <bool> else <int>) ; {**<dict>, 1: <int>}[1] ; len({0: 1, **<dict>, **{2: 2}})
            sum((<dict> | {1: <int>}).values()) ; len(dict.fromkeys(<list>, <int>))
            sum(column[-1] for column in zip(*[<list>, <list> + [1]]))
            len(collections.Counter(x % 2 for x in <list>)) ; operator.xor(<int>, <int>)
            collections.Counter(a=<int>, b=1)['a'] ; collections.Counter({'a': 1}, a=<int>)['a']
            functools.reduce(operator.sub, <list>) ; functools.reduce(max, <list>, <int>)
            functools.reduce(lambda x, y: 2 * x + y, (x for x in <list>), 0)""",
        "float": """float(<int>) ; float(<bool>) ; math.fabs(<int>) ; math.pow(<int>, 2)
            math.pow(2, <small>) ; math.fsum(<list>) ; math.fsum([<float>, 0.5]) ; round(<float>, 0)
            round(<int> / 2, ndigits=1) ; (2.0 ** <small>) ; divmod(<float>, 2)[1] ; (-<float>)
            statistics.fmean([<int>, 1])""",
        "ratio": """statistics.mean(<list>) ; statistics.mean(<pair>)
            statistics.mean([<float>, 1]) ; statistics.median(<list>)
            statistics.median(<pair>)""",
        "bool": """bool(<test>) ; isinstance(<int>, bool) ; isinstance(<bool>, int)
            isinstance(<float>, float) ; isinstance(<int>, (float, str)) ; isinstance(<list>, list)
            isinstance(<pair>, tuple) ; isinstance(<label>, str) ; isinstance(<set>, set)
            isinstance(<dict>, dict) ; <set>.issubset(<list>) ; <set>.issuperset(<set>)
            <set>.isdisjoint(<list>) ; (<set> < <set>) ; (<dict> == <dict>) ; (<list> == <pair>)
            (<int> in <dict!>.values()) ; (<pair> in <dict!>.items()) ; (<int> in <dict!>.keys())
            (<ratio> > <int>) ; (<bool> & <bool>) ; (<bool> | <bool>) ; (<float> in <list>)""",
        "pair": "divmod(<int>, 3) ; tuple([<int>, <int>]) ; (<pair> + <pair>)[1:3] ; <pair>[::-1]",
        "fresh": """list() ; list(<pair>) ; list(<pair> * 2) ; copy.copy(<list>)
            copy.deepcopy(<list>) ; [x * y for x, y in enumerate(<list>, 1)]
            [x - y for x, y in enumerate(<list>, start=<small>)] ; list(map(abs, <list>))
            [x + y for x, y in zip(<list>, <pair>, strict=True)] ; list(map(min, <list>, <list>))
            [x + y - z for x, y, z in zip(<list>, <list>, range(2))] ; list(reversed(<pair>))
            list(filter(lambda x: <test_x>, <list>)) ; sorted(<list>, key=abs, reverse=True)
            sorted(<dict>) ; list(<dict>.values()) ; list(<dict>.keys()) ; sum([<list>, <list>], [])
            [x - y for x, y in itertools.product(<list>[:2], <pair>)]
            [2 * x + y for x, y in itertools.product(<list>[:2], repeat=2)]
            [sum(x) for x in itertools.product(range(2), repeat=<count>)]
            [x - y for x, y in itertools.combinations(<list>[:3], 2)]
            [sum(x) for x in itertools.combinations(range(3), r=<count>)]
            [x * y for x, y in zip(itertools.count(<small>), <list>)]
            [x * y for x, y in zip(<list>, itertools.count(start=1, step=<small>))]
            list(itertools.accumulate(<list>)) ; list(itertools.accumulate(<list>, max))
            list(itertools.accumulate(<pair>, func=operator.sub, initial=<int>))
            list(collections.Counter(<list>).elements())
            list(collections.Counter({1: <small>, 0: 1}).elements())
            [x + 3 * y for x, y in collections.Counter(<list>).most_common()]
            [y for _, y in collections.Counter(<list>).most_common(n=<count>)]""",
        "set": """<set>.union(<list>) ; <set>.intersection(<list>) ; <set>.difference(<set>)
            <set>.symmetric_difference(<list>) ; (<set> ^ <set>) ; <set!>.copy() ; set(<pair>)
            <set>.union(<set>, <list>) ; set(range(<count>)) ; set(<dict!>)""",
        "dict": """<dict!> ; <dict!>.copy() ; dict(<dict!>) ; dict() ; {<int>: <int>, <int>: 1}
            dict(zip(<list>, <list>)) ; dict([<pair>, <pair>]) ; dict(enumerate(<list>))
            collections.Counter(<list>) ; collections.Counter() ; copy.copy(<dict!>)
            collections.Counter(<dict>)""",
        "statement": r"""<list!>.clear() ; <list!>.sort(key=lambda x: -x % 3) ; <list!> *= <count>
            <list!>.sort(key=abs, reverse=<bool>) ; del <list!>[<bound>:<bound>] ; del <list!>[::2]
            <list!>[::2] = <list> ; <list!>.extend(<pair>) ; <list!> += <pair> ; <set!>.clear()
            <set!>.remove(<int>) ; <set!>.update(<list>) ; <set!> -= <set> ; <set!> &= <set>
            <set!> ^= <set> ; <dict!>.update(<dict>) ; <dict!>.update({<int>: <int>}) ; pass
            <dict!>.clear() ; <dict!> = <dict> ; del <dict!>[<small>] ; <dict!>.pop(1)
            <dict!>[<int>] = <dict!>.get(<int>, 0) + 1 ; <maybe!> = <dict!>.get(<int>)
            <int!> //= <int> ; <int!> %= 3 ; <int!> **= 2 ; <int!> ^= <int> ; <int!> >>= 1
            <int!> |= 2 ; <int!> &= <int> ; <int!> <<= 1 ; a, (b, <int!>) = <int>, <pair>
            [a, b] = <list>[:2] ; a: int = <int> ; time.sleep(0) ; logging.info("%s", <int>)
            print(<int>, str(<int>), sep=", ", end="", flush=True) ; assert <test>, "oh"
            logging.debug(repr(<int>)) ; logging.warning(format(<int>, "3")) ; pprint.pprint(<list>)
            logging.error("{}".format(<int>).rjust(3).ljust(4).center(5).zfill(6).title())
            logging.getLogger(__name__).debug("a".capitalize()) ; if <test>: sys.exit(1)
            print(*<list>) ; sys.stdout.write("") ; sys.stdout.flush() ; a: logging.Logger
            if <test>: raise ValueError("no") ; if <test>: raise RuntimeError(<int>)
            if <test>: raise Exception ; if <test>: raise IndexError ; if <test>: raise KeyError
            for a in itertools.count(<small>):\n    b += <int>\n    if a > 1: break""",
        "compound": r"""for a, b in itertools.product(range(2), repeat=2):<round>
            for a, b in itertools.combinations(<list>[:3], 2):<round>
            for a, b in zip(<list>, <dict!>.values()):<round>
            for a, b in zip(<pair>, <dict!>):<round>
            for a in sorted(<set>):<round> ; for a, b in zip(<pair>, <list>[:]):<round>
            for a in reversed(<list>[:3]):<round>
            match <label>:\n    case 'H' | 'T': a += 1\n    case _: b += 1
            match <maybe>:\n    case None: a += 1\n    case True: a = 2\n    case 1 | -1: a = 3""",
    }
)

DRAWS = Theme(
    {
        "draw": """random.randint(a=0, b=1) ; random.randrange(start=1, stop=3)
            secrets.randbelow(2) ; random.randrange(0, 4, step=2)
            random.randrange(<small>, 3, <step>) ; secrets.randbits(1) ; random.choice(seq=<pair>)
            secrets.choice(<pair>) ; random.getrandbits(<count> % 3)
            random.choice(range(<small>, <small>, <step>)) ; random.binomialvariate(2, <chance>)
            random.binomialvariate() ; random.binomialvariate(n=<count>, p=0.25)
            random.choices(<pair>, cum_weights=[1, 4])[0] ; random.choices(<pair>, <pair>)[0]
            random.choices(range(3), weights=(0.5, 0, 0.25), k=1)[0] ; int(<real>) ; round(<real>)
            math.floor(<real>) ; math.ceil(<real>) ; math.trunc(<real>)
            random.choice(list(<dict!>)) ; random.choice(sorted(<set>))
            random.Random().randint(0, 1) ; random.SystemRandom().randrange(2)
            flip(random.Random())""",
        "real": """u ; random.random() ; random.uniform(-1, 1) ; random.uniform(a=2, b=0) ; (1 - u)
            (<real> * 2) ; (<small> * <real>) ; (<real> + <int>) ; (<real> - 0.5) ; (<real> / 2)
            (-<real>) ; random.uniform(<small>, <small>)""",
        "bool": """(<real> < <chance>) ; (<real> >= <float>) ; (0.25 < <real> <= 0.75)
            random.choice([True, False]) ; (<real> > <int>)""",
        "pair": "random.choice(list(itertools.product(range(2), repeat=2)))",
        "fresh": """random.sample(<list>, k=<count>) ; random.sample(population=<pair>, k=1)
            random.sample([0, 1], 2, counts=[2, 1]) ; random.choices(<pair>, k=<count>)
            random.choices(population=[0, 3], weights=[1, 3], k=2) ; random.sample(<pair>, 2)
            random.choices(<pair>, cum_weights=(0.25, 1), k=2)""",
        "statement": r"""random.shuffle(x=<list!>) ; random.shuffle(<list!>)\n<int!> += <list!>[0]
            random.shuffle(<list!>)\n<int!> += <list!>.pop() ; <int!> += <draw>""",
    },
    definitions="""
def flip(generator: random.Random) -> int:
    return generator.randint(0, 1)
""",
)

RANGES = Theme(
    {
        "range": """range(<small>, <small>, <step>) ; range(-2, 2, <step>) ; range(3, -3, <step>)
            range(<int> % 5 - 2, 0, <step>) ; range(<count>) ; range(<small>, 3)
            range(-3 * stride, 2, stride) ; range(0, 3 * stride, stride)""",
        "int": """len(<range>) ; sum(<range>) ; <range>[<index>] ; max(<range>, default=5)
            sum(int(x / 2) for x in <range>) ; sum(x // 2 + x % 3 for x in <range>)
            sum(TABLE[x] for x in <range>) ; sum(abs(x) for x in <range>) ; min(<range>)
            int(random.randrange(-3, 4, <step>) / 2) ; abs(random.randrange(2, -3, <step>))""",
        "bool": "(<int> in <range>) ; any(x < 0 for x in <range>) ; bool(<range>)",
        "fresh": """list(<range>) ; list(reversed(<range>)) ; <list>[::<step>] ; sorted(<range>)
            <list>[<bound>:<bound>:<step>] ; [max(x, 0) for x in <range>]""",
        "statement": "stride = -stride ; stride = <step> ; <int!> += <int> ; <list!> = <fresh>",
        "compound": r"""for a in <range>:<round> ; for b in <range>:\n    a += int(b / 2)<round>
            for b in <range>:\n    a += TABLE[b] ; for b in reversed(<range>):<round>""",
    }
)

FRACTIONS = Theme(
    {
        "fraction": """<fraction!> ; fractions.Fraction(1, 3) ; fractions.Fraction("1/3")
            fractions.Fraction(<int>, 3) ; fractions.Fraction(<int>) ; fractions.Fraction("-0.25")
            fractions.Fraction(<int>, <int>) ; fractions.Fraction(0.5) ; fractions.Fraction()
            fractions.Fraction(numerator=<int>, denominator=-2) ; fractions.Fraction(" 2 ")
            fractions.Fraction(<fraction>, 2) ; (<fraction> + <fraction>) ; (<int> - <fraction>)
            (<fraction> * <int>) ; (<fraction> / <int>) ; (<fraction> % 1) ; (<fraction> ** 2)
            (<fraction> ** -1) ; abs(<fraction>) ; max(<fraction>, <fraction>) ; (-<fraction>)
            sum(fractions.Fraction(x, 2) for x in <list>)""",
        "chance": "fractions.Fraction(1, 3) ; <fraction>",
        "int": """int(<fraction>) ; round(<fraction>) ; math.floor(<fraction>) ; (<fraction> // 1)
            math.ceil(<fraction>) ; random.choices(<pair>, [fractions.Fraction(1, 3), 1])[0]""",
        "bool": """(<fraction> < <fraction>) ; (<fraction> == <int>) ; (<fraction> >= 0.5)
            isinstance(<fraction>, float) ; isinstance(<fraction>, int) ; bool(<fraction>)
            isinstance(<fraction>, fractions.Fraction) ; (<fraction> in <list>)""",
        "statement": "<fraction!> = <fraction> ; <fraction!> += <fraction> ; <fraction!> /= 2",
        "result": "<fraction> ; <fraction> + a ; float(<fraction>)",
    },
    {"q": Variable("fraction", "fractions.Fraction(1, 2) ; fractions.Fraction(n, 3)", "q")},
)

STRINGS = Theme(
    {
        "text": """<text!> ; ' H t ' ; 'H,T,,H' ; '12' ; 'Hé' ; <text>.upper() ; <text>.lower()
            <text>.strip() ; <text>.strip('H') ; (<label> * <count>) ; <text>[::-1] ; str(<text>)
            '-'.join(<words>) ; ''.join(sorted(<text>)) ; ''.join(reversed(<text>))
            ''.join(random.choices('HT', k=2)) ; ''.join(random.sample('HTx', 2))
            ''.join(c for c in <text> if c != 'T') ; max(<text>, <label>) ; ('H' 'T')""",
        "label": "<text>[<index>] ; random.choice(<text>) ; <words>[<index>] ; min(<text>) ; ''",
        "words": """['H', 'TT'] ; <text>.split() ; <text>.split(',') ; <text>.split('H', 1)
            <text>.split(sep='T', maxsplit=1) ; list(<text>) ; [<label>, <text>]""",
        "int": """len(<text>) ; <text>.count(<label>) ; <text>.count('HH') ; <text>.count('H', 1)
            (<text> + 'H').index('H') ; <text>.index(<label>) ; len(<words>) ; len(set(<text>))
            <text>.count(<text>) ; (<text> + 'HT').index('HT') ; <text>.index(<text>)
            <words>.count('H') ; collections.Counter(<text>)['H'] ; WORTH.get(<text>, 2)""",
        "bool": """<text>.startswith(<label>) ; <text>.endswith(<text>) ; <text>.isdigit()
            <text>.startswith(('H', '1')) ; (<text> in <text>) ; (<text> < <text>)
            (<text> != <label>) ; (<label> in <words>) ; (<text> == <int>)""",
        "statement": "<text!> = <text> ; <text!> += <text> ; <label!> = <label> ; <int!> += <int>",
        "compound": r"for side in <text>[:3]:<round> ; for side in <words>[:2]:<round>",
    }
)
