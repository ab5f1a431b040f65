"""The exceptions of `builtins`."""

from typing import Any

import _machine as m


class BaseException:
    _is_whole = True
    args: tuple[Any, ...] = ()

    def __new__(cls, /, *arguments: Any, **keywords: Any) -> Any:
        made = m.new_object(cls)
        m.set_field(made, "args", arguments)
        return made

    def __init__(self, *arguments: Any) -> None:
        m.set_field(self, "args", arguments)

    def __str__(self) -> str:
        if m.length(self.args) == 1:
            return str(self.args[0])
        return str(self.args) if self.args else ""

    def __repr__(self) -> str:
        parts = [repr(argument) for argument in self.args]
        return m.type_of(self).__name__ + "(" + ", ".join(parts) + ")"

    def with_traceback(self, traceback: Any) -> Any:
        return self

    def add_note(self, note: str) -> None:
        pass


class SystemExit(BaseException):
    def __init__(self, *arguments: Any) -> None:
        self.args = arguments
        self.code = arguments[0] if arguments else None


class Exception(BaseException):
    _is_whole = True


def _derived(name: str, base: type) -> type:
    return m.new_class(name, base.__mro__, {"_is_whole": True, "__bases__": (base,)})


KeyboardInterrupt = _derived("KeyboardInterrupt", BaseException)
GeneratorExit = _derived("GeneratorExit", BaseException)
ArithmeticError = _derived("ArithmeticError", Exception)
ZeroDivisionError = _derived("ZeroDivisionError", ArithmeticError)
OverflowError = _derived("OverflowError", ArithmeticError)
FloatingPointError = _derived("FloatingPointError", ArithmeticError)
AssertionError = _derived("AssertionError", Exception)
AttributeError = _derived("AttributeError", Exception)
EOFError = _derived("EOFError", Exception)
ImportError = _derived("ImportError", Exception)
ModuleNotFoundError = _derived("ModuleNotFoundError", ImportError)
LookupError = _derived("LookupError", Exception)
IndexError = _derived("IndexError", LookupError)
MemoryError = _derived("MemoryError", Exception)
NameError = _derived("NameError", Exception)
UnboundLocalError = _derived("UnboundLocalError", NameError)
OSError = IOError = _derived("OSError", Exception)
FileNotFoundError = _derived("FileNotFoundError", OSError)
RuntimeError = _derived("RuntimeError", Exception)
NotImplementedError = _derived("NotImplementedError", RuntimeError)
RecursionError = _derived("RecursionError", RuntimeError)
SyntaxError = _derived("SyntaxError", Exception)
TypeError = _derived("TypeError", Exception)
ValueError = _derived("ValueError", Exception)
Warning = _derived("Warning", Exception)
DeprecationWarning = _derived("DeprecationWarning", Warning)
FutureWarning = _derived("FutureWarning", Warning)
RuntimeWarning = _derived("RuntimeWarning", Warning)
UserWarning = _derived("UserWarning", Warning)


class KeyError(LookupError):
    _is_whole = True

    def __str__(self) -> str:
        if m.length(self.args) == 1:
            return repr(self.args[0])
        return BaseException.__str__(self)


class StopIteration(Exception):
    pass
