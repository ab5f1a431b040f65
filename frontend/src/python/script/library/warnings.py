"""Python's `warnings`, which are not shown."""

from typing import Any

import _machine as m

warn = catch_warnings = resetwarnings = m.inert()


def simplefilter(action: str, *arguments: Any, **options: Any) -> None:
    if action == "error":
        m.refuse("warnings that are raised as errors are not read")


filterwarnings = simplefilter
