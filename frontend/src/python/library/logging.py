"""Messages, which have no effect on a run."""


def info(msg: object, *args: object) -> None:
    pass


def debug(msg: object, *args: object) -> None:
    pass


def warning(msg: object, *args: object) -> None:
    pass


def error(msg: object, *args: object) -> None:
    pass
