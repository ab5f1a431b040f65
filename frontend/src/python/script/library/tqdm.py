"""The progress bars of `tqdm`, which show nothing."""

from collections.abc import Iterator
from typing import Any

import _machine as m


class tqdm:
    def __init__(self, iterable: Any = None, *texts: Any, **options: Any) -> None:
        self.iterable = iterable

    def __iter__(self) -> Iterator[Any]:
        return m.start(self.iterable)

    def __len__(self) -> int:
        return len(self.iterable)

    def __enter__(self) -> Any:
        return self

    def _ignore(self, /, *arguments: Any, **options: Any) -> None:
        pass

    __exit__ = close = refresh = reset = update = _ignore
    set_description = set_description_str = set_postfix = set_postfix_str = _ignore

    @staticmethod
    def write(s: str, file: Any = None, end: str = "\n") -> None:
        print(s, end=end, file=file)


def trange(*bounds: int, **options: Any) -> tqdm:
    return tqdm(range(*bounds))


tqdm_notebook = tqdm
