"""The tests use the installed package, and the command that its wheel installs."""

import subprocess
import sysconfig
from collections.abc import Callable
from pathlib import Path

import pytest

Command = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture
def command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Command:
    """Runs `meanwhile` with some arguments. It and the test work in an empty folder."""
    monkeypatch.chdir(tmp_path)
    program = Path(sysconfig.get_path("scripts"), "meanwhile")
    return lambda *words: subprocess.run([program, *words], capture_output=True, text=True)
