"""A variable that several functions share, as a list of its value. It is empty until it has one."""

import _primitives as p


def empty() -> list:
    return []


def read(box: object) -> Any:
    return p.element(box, 0)


def write(box: object, value: object) -> None:
    p.clear(box)
    p.push(box, value)
