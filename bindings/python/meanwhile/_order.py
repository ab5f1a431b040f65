"""What the native part is asked."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Order:
    """A program and a question. Amounts are given as the command takes them."""

    wants_formulas: bool
    name: str
    text: str | None
    entry: str | None = None
    entry_only: bool = False
    language: str | None = None
    measure: str | None = None
    post: str | None = None
    at: str | None = None
    timeout: str | None = None
    assume: str | None = None
    prove: str | None = None
    prove_lower: str | None = None
    upper_only: bool = False
    solver: str | None = None
    digits: str | None = None
    distribution: bool = False
    memory: str | None = None
