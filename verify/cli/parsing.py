"""argparse, with flags made from the shapes' declarations, and with errors of one sentence."""

import argparse
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

from verify.errors import InputError, shown, unknown
from verify.shapes import SHAPES, Shape
from verify.shapes.custom import Settings
from verify.shapes.inputs import Choice, Input, Switch

Options = argparse.Namespace


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, allow_abbrev=False, formatter_class=_Help)
        self.set_defaults(parser=self)

    def choices(self, what: str) -> Any:
        return self.add_subparsers(title=f"{what}s", metavar=what.upper(), required=True)

    def flag(self, name: str, help: str, metavar: str | None = "X", **settings: Any) -> None:
        """A flag with a value, or a switch if it has no metavar. One that a shape has declared already stays."""
        if (flag := "--" + name.replace("_", "-")) not in self._option_string_actions:
            kind: dict[str, Any] = {"metavar": metavar} if metavar else {"action": "store_true"}
            self.add_argument(flag, help=help.replace("%", "%%"), **kind | settings)

    def read(self, arguments: Sequence[str]) -> Options:
        joined: list[str] = []
        for argument in arguments:
            # argparse would take -1e3 or -50,0,0 for a flag.
            if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-([\d.(]|inf|nan)", argument):
                joined[-1] += f"={argument}"
            else:
                joined.append(argument)
        options, rest = self.parse_known_args(joined or ["--help"])
        if rest and rest[0].startswith("-"):
            raise unknown("flag", rest[0].partition("=")[0], options.parser._option_string_actions)
        if rest:
            raise InputError(
                f'{shown(rest[0])} belongs to no flag: put a value with a space in quotes, as in "45 ksi".'
            )
        return options

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            raise unknown(str(action.metavar).lower(), value, action.choices)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}; see '{self.prog} --help'.")


class Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"kt-verify {version('kt-verify')}")
        parser.exit()


class _Help(argparse.HelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """An example stays on one line, so that it can be copied."""
        return text if text.startswith("Example") else super()._fill_text(text, width, indent)


def command(commands: Any, name: str, help: str, **settings: Any) -> Parser:
    parser: Parser = commands.add_parser(name, help=help, description=help[0].upper() + help[1:] + ".", **settings)
    return parser


def for_each_shape(
    parent: Parser, flags: Callable[[Parser], None], example: str = "", kinds: Iterable[type[Shape]] = ()
) -> None:
    shapes = parent.choices("shape")
    for kind in kinds or SHAPES.values():
        about = " ".join(str(kind.__doc__).split())
        parser = shapes.add_parser(
            kind.name,
            help=about,
            description=about,
            epilog=f"Example: {parent.prog} {kind.name} {kind.example}{example}",
        )
        shape_flags(parser, kind)
        flags(parser)


def shape_flags(parser: Parser, kind: type[Shape]) -> None:
    parser.set_defaults(kind=kind, load=None)
    for name, meaning in kind._declared().items():
        if isinstance(meaning, Switch):
            parser.flag(name, meaning.help, None, default=None)
        elif isinstance(meaning, Settings):
            parser.flag(name, meaning.help + "; may be repeated", "NAME=X", action="append")
        else:
            default = (
                " (required)"
                if meaning.required
                else ""
                if meaning.default is None
                else f" (default {meaning.default})"
            )
            parser.flag(name, meaning.help + default, _metavar(meaning))
    if len(kind.loads) > 1 or kind.default_load is None:
        parser.flag("load", f"default {kind.default_load}" if kind.default_load else "required", "|".join(kind.loads))


def solver_flags(parser: Parser) -> None:
    parser.flag("tolerance", "relative error to reach, such as 1e-4 or 0.5% (default 0.1%; 0.5% for solids and lugs)")
    json_flag(parser)


def json_flag(parser: Parser) -> None:
    parser.flag("json", "print one JSON object and nothing else", None)


def given(options: Options, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def inputs_of(options: Options) -> dict[str, Any]:
    return given(options, options.kind._declared())


def _metavar(meaning: Input) -> str:
    if isinstance(meaning, Choice):
        return "|".join(meaning.choices)
    return "FILE" if meaning.names_file else meaning.unit.upper() or "X"
