"""Python's `pprint`. It has the order of the entries, but not the breaks between lines."""

from typing import Any

import _machine as m


def _sorted_tables(value: Any) -> Any:
    if not m.is_known(value):
        return value
    kind = m.type_of(value)
    if kind is dict:
        return {key: _sorted_tables(value[key]) for key in sorted(value)}
    if kind is list or kind is tuple:
        return kind([_sorted_tables(item) for item in value])
    if kind.__name__ == "defaultdict":
        # Python sorts it only if it does not fit on a line.
        if list(value) != sorted(value):
            return m.unknown("the order in which `pprint` shows a `defaultdict` is not read")
    return value


def pformat(
    value: Any, indent: int = 1, width: int = 80, *, compact: bool = False, sort_dicts: bool = True
) -> str:
    return repr(_sorted_tables(value) if sort_dicts else value)


def pprint(value: Any, **options: Any) -> None:
    print(pformat(value, **options))


def pp(value: Any, *, sort_dicts: bool = False, **options: Any) -> None:
    pprint(value, sort_dicts=sort_dicts, **options)
