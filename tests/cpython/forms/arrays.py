"""numpy: its draws, its arrays, and its scalars, which look like Python's and act otherwise."""

from forms import Theme, Variable

# An "array" holds three integers, so that any two fit together. A "row" has any length.
FORMS = {
    "draw": """np.random.randint(2) ; np.random.randint(-1, 2) ; np.random.choice(range(3))
        rng.integers(2) ; np.random.choice([1, 1, 4]) ; rng.integers(low=1, high=2, endpoint=True)
        np.random.randint(low=0, high=2) ; np.random.randint(1, 3, dtype=int) ; rng.choice(2)
        np.random.choice(2) ; np.random.choice(<list>) ; rng.choice(<pair>) ; rng.choice(<row>)
        np.random.choice([0, 3], p=[p, 1 - p]) ; rng.choice(a=3, p=[0.5, 0, 0.5])
        np.random.choice(2, p=np.array([1, 3]) / 4) ; np.random.choice(2, p=[0.5, <chance>])
        np.random.binomial(2, <chance>) ; rng.binomial(n=<count>, p=0.5) ; rng.integers(<int>, 3)
        np.random.geometric(1) ; min(np.random.geometric(0.9), 2) ; min(rng.geometric(p=0.75), 3)
        np.random.hypergeometric(2, 2, <count>) ; rng.hypergeometric(ngood=1, nbad=2, nsample=n)
        int(np.random.rand() * 3) ; int(rng.uniform(-2, 1)) ; state.randint(0, 2)
        state.choice(<pair>) ; np.random.default_rng().integers(1, 3) ; random.choice(<array>)
        toss(rng)""",
    "scalar": """np.random.choice(range(3)) ; rng.integers(-1, 2) ; v[<index>] ; np.int64(<int>)
        <array>[<index>] ; np.sum(<list> + [1]) ; <row>.sum() ; np.sum(<mask>) ; np.prod(<array>)
        <row>.prod() ; np.min(<row>) ; <array>.min() ; np.max(<list>) ; <array>.max()
        np.argmin(<array>) ; <row>.argmin() ; np.argmax(<list>) ; <array>.argmax() ; <mask>.sum()
        np.argmax(<mask>) ; np.count_nonzero(<row>) ; np.count_nonzero(<mask>) ; sum(<array>)
        max(<array>) ; np.sum(a=<array>, axis=0) ; np.max(<int>) ; abs(<scalar>) ; sum(<mask>)""",
    "int": """<scalar> ; <scalar> ; <scalar> ; (<scalar> // <int>) ; (<int> % <scalar>) ; len(<row>)
        int(<scalar>) ; (<truth> + <int>) ; int(<truth> + <truth>) ; int(<truth> * <truth>)
        int(~<truth>) ; int(<truth> + <bool>) ; (<truth> - 1) ; sum([<truth>, <truth>])
        (<scalar> ** (<int> % 3)) ; (2 ** (<scalar> % 3 - <int> % 2) > 1) ; round(<scalar> / 2)
        TABLE[<scalar> % 3] ; JUMPS.get(<scalar>, 1) ; <row>.size ; <truth>
        <list>.count(<scalar>) ; len(set(<row>)) ; int(<floats>[<index>])""",
    "truth": """(<scalar> > 0) ; (<scalar> == <int>) ; (<int> < <scalar>) ; np.any(<mask>)
        <mask>.any() ; np.all(<row>) ; <mask>.all() ; np.any(<list>) ; <mask>[<index>] ; (~<truth>)
        (<truth> & <bool>) ; (<bool> | <truth>) ; (<truth> ^ <truth>) ; (<truth> + <truth>)
        np.random.choice([True, False]) ; (<reals>[0] < <chance>)""",
    "bool": """<truth> ; <truth> ; (<truth> is True) ; (<truth> is not False) ; (not <truth>)
        (<truth> == True) ; bool(<truth>) ; isinstance(<scalar>, int) ; isinstance(<truth>, bool)
        isinstance(<draw>, int) ; isinstance(<float>, float) ; isinstance(<row>, list)
        isinstance(<row>, np.ndarray) ; (<int> in <row>)
        (<scalar> in <list>) ; (<scalar> in <set>) ; any(<mask>) ; all(<row>) ; bool(<row>[:1])
        bool([<int>] == <scalar>) ; (np.random.random() < <chance>) ; (rng.random() < <chance>)
        (np.random.rand() >= <chance>) ; (np.random.random_sample() < 0.5) ; (<ratio> > <int>)
        (np.random.uniform(<small>, 2) < 1) ; (rng.uniform(low=<small>, high=1) > 0.5)
        (np.random.uniform() < p) ; ((rng.random() < 0.5) is True) ; (state.rand() < 0.5)""",
    "array": """<array!> ; <array!> ; np.array([<int>, <int>, 1]) ; np.arange(3)
        np.arange(1, 7, 2) ; np.arange(2, -1, step=-1) ; np.zeros(3, dtype=int) ; np.ones(3, int)
        np.full(3, <int>) ; np.full(shape=3, fill_value=1.5, dtype=int)
        np.array((1, 0, 2), dtype=np.int64) ; np.array(<floats>, dtype=int) ; np.array(<array>)
        np.sort(<array>) ; <array>.copy() ; <array>[::-1] ; <array!>[:] ; (<array> + <array>)
        (<array> - <int>) ; (<int> * <array>) ; (<array> * <mask>) ; (<array> // <int>)
        (<array> % <array>) ; (<array> ** 2) ; (-<array>) ; abs(<array>) ; (<array> & 1)
        (<array> + [1, 0, <int>]) ; ([1, 2, 3] * <array>) ; ([1, 0, <int>] + <scalar>)
        (<mask> + 1) ; <mask>.astype(int) ; <floats>.astype(int) ; np.random.randint(0, 2, size=3)
        rng.integers(2, size=3) ; np.random.permutation(3) ; rng.permutation(<array>)
        np.random.permutation([1, 1, <int>]) ; rng.binomial(1, p, 3)
        np.random.choice(<array>, 3, replace=False) ; (<array> + <row>[:1])
        np.cumsum(<array>) ; <mask>.cumsum() ; np.where(<mask>, <int>, <array>)
        np.where(np.array([True]), True, <int>) ; np.where(<mask>, <mask>, 2)
        np.where(<array>, <array>, <mask>) ; np.concatenate([<array>[:1], [<int>, 1]])""",
    "row": """<array!> ; <row!> ; <array> ; <array> ; np.array(<list> + [1]) ; np.arange(<count>)
        np.arange(<small>, 3, <step>) ; np.unique(<array>) ; np.unique(<list> + [0]) ; (<row> + 1)
        <array>[<mask>] ; <array!>[<bound>:<bound>] ; <array!>[1:] ; <array!>[::2] ; <array>[[0, 2]]
        np.full(<count>, <int>) ; np.sort(<list> + [1]) ; np.random.randint(1, 3, <count>)
        np.random.choice(<list>, size=2) ; rng.choice(3, size=2, replace=False) ; (<row> * <row>)
        np.random.choice(3, 2, False, [0.5, 0.25, 0.25]) ; rng.choice(<pair>, 2, p=[0.25, 0.75])
        np.random.binomial(<count>, 0.5, size=2) ; np.random.geometric(1, size=2)
        np.random.hypergeometric(2, 1, 2, size=2) ; rng.integers(0, 1, (2,), endpoint=True)
        (np.random.rand(2) * 2).astype(int) ; np.array(<list>)""",
    "mask": """<mask!> ; (<array> > <int>) ; (<array> == <array>) ; (<int> != <array>) ; (~<mask>)
        (<mask> & <mask>) ; (<mask> | <bool>) ; (<mask> + <mask>) ; (<mask> * <mask>)
        (<mask> ^ <mask>) ; (<array> == [0, 1, 2]) ; ([1, <int>, 0] == <scalar>) ; (<floats> < 1)
        np.zeros(3, dtype=bool) ; np.array([<bool>, True, False]) ; np.full(3, <bool>)
        np.array(<array>, dtype=bool) ; (<reals> < <chance>) ; (0.5 <= <reals>)
        (<reals> < np.array([0, 0.5, 1]))""",
    "reals": """np.random.rand(3) ; np.random.random(3) ; rng.random(size=3) ; (<reals> * 2)
        np.random.random_sample(size=3) ; np.random.uniform(-1, 1, 3) ; rng.uniform(size=3)
        (<reals> - 0.5) ; (1 - <reals>)""",
    "floats": """<floats!> ; np.zeros(3) ; np.ones(shape=3) ; np.full(3, <float>) ; (<array> / 2)
        (<array> * 0.5) ; (<floats> + <array>) ; np.array([<int>, 0.5, <bool>]) ; (<floats> // 2)
        np.array(<array>, dtype=float) ; np.arange(0, 1.5, 0.5) ; <array>.astype(float)""",
    "float": """<floats>[<index>] ; <floats>.sum() ; np.max(<floats>) ; (<scalar> / 2)
        np.float64(<int>) ; np.mean(<pair>) ; float(<scalar>) ; np.random.choice([0.5, 1])""",
    "ratio": """np.mean(<row>) ; <array>.mean() ; <mask>.mean() ; np.mean(<list>)
        (<scalar> / <int>)""",
    "label": "np.random.choice(['H', 'T']) ; rng.choice(['H', 'edge'], p=[p, 1 - p])",
    "fresh": """list(<row>) ; <array>.tolist() ; [<scalar>, <int>] ; sorted(<row>)
        [<with_x> for x in <row>] ; [1] * (<scalar> % 3) ; list(range(<scalar> % 3))
        random.choices(<array>, k=1) ; [x * y for x, y in zip(<row>, <list>)]""",
    "statement": r"""<array!> = <array> ; <int!> += <scalar> ; <array!>[<index>] = <int>
        <array!> += <array> ; <array!> -= <int> ; <array!> *= <small> ; <array!> //= 2
        <array!> %= <int> ; <array!> += <mask> ; <array!> += <array!>[::-1] ; <row!> = <row>
        <array!>[<index>] += <int> ; <array!>[<index>] = <float> ; <array!>[<index>] /= 2
        <array!>[<mask>] = <int> ; <array!>[<mask>] += 1 ; <array!>[<bound>:<bound>] = <int>
        <array!>[1:] = <array!>[:2] ; <array!>[:2] = <pair> ; <array!>[1:] += 1 ; <array!>.sort()
        <row!> += 1 ; <row!>[<index>] = <int> ; <row!>.sort() ; <mask!> = <mask> ; <mask!> |= <mask>
        <mask!>[<index>] = <int> ; <mask!> += <mask> ; <floats!> = <floats> ; <floats!> /= 2
        <floats!> += <array> ; <floats!>[<index>] = <int> ; np.random.shuffle(<array!>)
        rng.shuffle(<list!>) ; np.random.shuffle(<list!>) ; rng.shuffle(<row!>) ; a, b, _ = <array>
        random.shuffle(<array!>) ; <list!>.append(<scalar>) ; <list!>.extend(<row>)
        <list!> += <row>\n<int!> += <list!>[0] ; <bool!> = <truth> ; <bool!> += <truth>
        <int!> += <truth> ; <set!>.add(<scalar>) ; <dict!>[<scalar>] = <int> ; double(<array!>)
        <int!> += <truth> + <truth> ; v[0], v[1] = v[1], v[0] ; <float!> += <float>""",
    "compound": r"""for a in <row>:<round> ; if <truth>:<block>\nelse:<block>
        for a, b in enumerate(<array>):<round> ; for _ in range(<scalar> % 3):<round>
        match <truth>:\n    case True: a += 1\n    case 1: a += 2\n    case _: a += 3""",
    "result": """<scalar> ; digest(<array>) ; digest(<row>) + a ; digest(<mask>) ; <truth> + <truth>
        <ratio> ; digest(<floats>) ; <int> + 5 * <int> ; <bool>""",
}

VARIABLES = {
    "v": Variable("array", "np.array([2, 0, 1]) ; np.arange(3) ; np.full(3, <draw>)", "digest(v)"),
    "z": Variable("array", "np.zeros(3, dtype=int) ; v ; v[::-1] ; v.copy()", "digest(z)"),
    "part": Variable("row", "v[1:] ; np.arange(n + 1) ; np.array([3, 1])", "digest(part)"),
    "hit": Variable("mask", "np.zeros(3, dtype=bool) ; v > 0", "digest(hit)"),
    "level": Variable("floats", "np.zeros(3) ; v / 2", "digest(level)"),
}

DEFINITIONS = """
rng = np.random.default_rng()
state = np.random.RandomState()

def toss(generator: np.random.Generator):
    return generator.integers(2)

def double(values):
    values *= 2
"""

ARRAYS = Theme(FORMS, VARIABLES, DEFINITIONS)
