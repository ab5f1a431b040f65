"""Printing, which has no effect on a run."""


def pprint(object: object, *, indent: int = 1, width: int = 80) -> None:
    pass
