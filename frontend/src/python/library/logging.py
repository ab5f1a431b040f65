"""Messages, which have no effect on a run."""

import _primitives as p


def info(msg: object, *args: object) -> None:
    pass


def debug(msg: object, *args: object) -> None:
    pass


def warning(msg: object, *args: object) -> None:
    pass


def error(msg: object, *args: object) -> None:
    pass


def getLogger(name: str | message | None = None) -> Logger:
    return p.struct(Logger)


class Logger:
    info = info
    debug = debug
    warning = warning
    error = error
