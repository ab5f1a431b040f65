"""Python's `argparse`. An argument has the value that `--at` gives its name, or its default."""

from typing import Any

import _machine as m

ArgumentDefaultsHelpFormatter = RawDescriptionHelpFormatter = m.inert()
RawTextHelpFormatter = m.inert()


class ArgumentTypeError(Exception):
    pass


class Namespace:
    _is_whole = True

    def __init__(self, /, **values: Any) -> None:
        for name, value in values.items():
            m.set_field(self, name, value)

    def __repr__(self) -> str:
        import _text

        return _text.record("Namespace", m.fields(self).items())


class _Argument:
    def __init__(self, flags: tuple[str, ...], options: dict[str, Any]) -> None:
        long_flags = [flag for flag in flags if flag[:2] == "--"]
        self.is_option = flags[0][0] == "-"
        name = (long_flags or flags)[0].lstrip("-").replace("-", "_")
        self.name = options.get("dest", name if self.is_option else flags[0])
        self.options = options

    def value(self) -> Any:
        option = self.options.get
        action, given = option("action", "store"), m.given(self.name)
        if action in ("store_true", "store_false"):
            if given is None:
                return option("default", action == "store_false")
            return self._switch(given)
        if given is None:
            return self._default()
        if action != "store" or option("nargs") not in (None, "?", 1, "+", "*"):
            return m.unknown("this kind of argument is not read")
        value = self._converted(given)
        if option("choices") is not None and value not in option("choices"):
            raise SystemExit(2)
        return value if option("nargs") in (None, "?") else [value]

    def _switch(self, given: str) -> Any:
        if given.lower() not in ("0", "1", "false", "true"):
            return m.unknown("`" + self.name + "` is neither true nor false")
        return given.lower() in ("1", "true")

    def _default(self) -> Any:
        option = self.options.get
        may_lack = self.is_option or option("nargs") in ("?", "*")
        if option("required") or not may_lack:
            return m.unknown("it is read from the command line")
        default = option("default")
        if default is None and not self.is_option and option("nargs") == "*":
            return []
        return self._converted(default) if m.is_instance(default, str) else default

    def _converted(self, text: str) -> Any:
        convert = self.options.get("type")
        return text if convert is None else convert(text)


class ArgumentParser:
    def __init__(self, *texts: Any, **options: Any) -> None:
        if "parents" in options or "argument_default" in options:
            m.refuse("this form of `ArgumentParser` is not read")
        self._arguments: list[_Argument] = []
        self._defaults: dict[str, Any] = {}

    def add_argument(self, *flags: str, **options: Any) -> None:
        argument = _Argument(flags, options)
        if argument.name in self._defaults:
            options.setdefault("default", self._defaults[argument.name])
        if options.get("action") not in ("help", "version"):
            self._arguments.append(argument)

    def add_argument_group(self, *texts: Any, **options: Any) -> Any:
        return self

    def add_mutually_exclusive_group(self) -> Any:
        return self

    def set_defaults(self, **values: Any) -> None:
        self._defaults.update(values)
        for argument in self._arguments:
            if argument.name in values:
                argument.options["default"] = values[argument.name]

    def parse_args(self, args: Any = None) -> Namespace:
        if m.is_known(args) and args is not None and _has_words(args):
            m.refuse("`parse_args` of a list of words is not read")
        values: dict[str, Any] = {}
        for argument in self._arguments:
            if argument.name not in values:
                values[argument.name] = argument.value()
        return Namespace(**{**self._defaults, **values})

    def parse_known_args(self, args: Any = None) -> tuple[Namespace, list[str]]:
        return self.parse_args(args), []

    def print_help(self) -> None:
        pass

    print_usage = print_help

    def error(self, message: str) -> None:
        raise SystemExit(2)


def _has_words(args: Any) -> bool:
    """Whether the script has made up arguments, and not just passed on its own."""
    return any(m.is_known(word) for word in args)
