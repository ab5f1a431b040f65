"""Gives a program its imports, in one of the many ways that people write them."""

import random
import re

# How forms name each module, and its real name. `np.random` is dealt with before `np`.
MODULES = {"np.random": "numpy.random", "np": "numpy"} | {
    name: name
    for name in (
        *("random", "secrets", "math", "statistics", "fractions", "collections", "itertools"),
        *("copy", "time", "logging", "operator", "functools", "pprint", "sys"),
    )
}

# The ways to import a module, each with what then stands before its functions.
WAYS = {
    "numpy.random": [
        *[("import numpy as np", "np.random.")] * 6,
        ("import numpy.random", "numpy.random."),
        ("import numpy.random as npr", "npr."),
        ("from numpy import random as npr", "npr."),
        ("from numpy.random import {names}", ""),
        ("from numpy.random import *", ""),
    ],
    "numpy": [
        *[("import numpy as np", "np.")] * 10,
        ("import numpy", "numpy."),
        ("from numpy import {names}", ""),
        ("from numpy import *", ""),
    ],
    "random": [
        *[("import random", "random.")] * 6,
        ("import random as rnd", "rnd."),
        ("from random import {names}", ""),
        ("from random import *", ""),
        ("import random\nsource = random.Random()", "source."),
    ],
}
USUAL_WAYS = [("import {module}", "{module}.")] * 2 + [("from {module} import {names}", "")]


def with_imports(text: str, dice: random.Random, is_plain: bool) -> str:
    """A plain program keeps the names of its forms, because it may ask for what a module lacks."""
    lines = []
    for written, module in MODULES.items():
        use = re.compile(rf"(?<![\w.])(?<!import )(?<!from ){re.escape(written)}\.(\w+)")
        names = sorted(set(use.findall(text)) - ({"random"} if module == "numpy" else set()))
        if not names and not (is_plain and module == "random"):
            continue
        ways = WAYS.get(module, USUAL_WAYS)
        if any(name[0].isupper() for name in names):  # a generator has no `Random`
            ways = [way for way in ways if way[1] != "source."]
        line, prefix = ways[0] if is_plain else dice.choice(ways)
        lines.append(line.format(module=module, names=", ".join(names)))
        for name in names:
            old = rf"(?<![\w.])(?<!from ){re.escape(written)}\.{name}\b"
            text = re.sub(old, prefix.format(module=module) + name, text)
    return "\n".join(dict.fromkeys(lines)) + "\n\n" + text
