"""Argument types and options that several commands share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from cagefind._base.errors import CagefindError

if TYPE_CHECKING:
    from cagefind._run.settings import Settings
    from cagefind._view.writers.base import ExportOptions

#: In place of the name of an option's value, for an option that takes none.
SWITCH = object()


class _FullHelp(argparse.Action):
    def __call__(self, parser: Any, *_: Any, **__: Any) -> None:
        parser._usual = set()
        parser.print_help()
        parser.exit()


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, usage: str | None = None) -> None:
        # Each new option is tried on a formatter, whose search for the terminal's width is slow.
        fixed = partial(argparse.HelpFormatter, width=78)
        super().__init__(
            f"cagefind {command}", usage, description, formatter_class=fixed, allow_abbrev=False
        )
        self._usual: set[str] = set()

    def adder(self, title: str | None = None, default: Any = None) -> Callable[..., None]:
        """A function that adds an option, to a group if there is a title."""
        group = self.add_argument_group(title, argument_default=default) if title else self

        def add(
            flags: str, metavar: Any = None, help: Any = None, type: Any = None, **more: Any
        ) -> None:
            kind: Any = (
                {"action": "store_true"}
                if metavar is SWITCH
                else {"metavar": metavar, "type": type}
            )
            group.add_argument(*flags.split(), help=help, **kind, **more)

        return add

    def shorten_help(self, usual: str) -> None:
        """Leaves only some flags to --help, and adds --help-all."""
        self._usual = {"-h", "--help-all", *usual.split()}
        self.add_argument("--help-all", action=_FullHelp, nargs=0, help="show every option")

    def format_help(self) -> str:
        for action in self._actions if self._usual else ():
            if action.option_strings and self._usual.isdisjoint(action.option_strings):
                action.help = argparse.SUPPRESS
        for group in self._action_groups:
            if all(action.help == argparse.SUPPRESS for action in group._group_actions):
                group.title = argparse.SUPPRESS
        self.formatter_class = argparse.HelpFormatter
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\n(see '{self.prog} --help')\n")

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        joined: list[str] = []
        for word in words:
            # argparse would take the range "-5:" or the view "-z" for an option.
            if joined[-1:] in (["--frames"], ["--view"]) and re.match(r"-(\d|[xyz]$)", word):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined)


def add_fit_options(parser: Parser) -> Callable[..., Any]:
    """The flags of both commands that fit a rate. Returns the function that adds more."""
    add = parser.adder()
    add("folders", "DIR", nargs="+")
    add("--json", SWITCH, "print one JSON object")
    add("--dt", "PS", "the time between the trajectory's frames", float)
    add("--timestep", "FS", "one MD step, for runs that have steps", float)
    return add


def print_fit(fit: Any) -> None:
    """Text as it is, and a dataclass as JSON."""
    import dataclasses
    import json

    print(fit if isinstance(fit, str) else json.dumps(dataclasses.asdict(fit)))


def _typed(convert: Callable[[str], Any], expected: str) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return convert(text)
        except (ValueError, CagefindError):
            raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}") from None

    return checked


def _frames(text: str) -> slice:
    parts = [int(part) if part else None for part in text.split(":")]
    if len(parts) > 3 or parts[2:] == [0] or parts == [None]:
        raise ValueError
    return slice(*parts) if len(parts) > 1 else slice(int(text), int(text) + 1 or None)


def _sizes(text: str) -> tuple[int, int]:
    smallest, dash, largest = text.partition("-")
    return int(smallest), int(largest if dash else smallest)


def _types(text: str) -> list[str]:
    from cagefind._base.type_names import type_name

    return [type_name(word) for word in text.split(",")]


frame_range = _typed(_frames, "START:STOP:STEP, as in a Python slice")
ring_sizes = _typed(_sizes, "sizes such as 4-6")
angle_or_none = _typed(
    lambda text: None if text.lower() == "none" else float(text), "degrees or none"
)
numbers = _typed(lambda text: [*map(float, text.split(","))], "numbers such as 270,280")
cage_types = _typed(_types, "cage types such as 512,51262")
VIEWER_FILES = (
    "a picture of the last frame (.png, .svg, .pdf), a movie (.gif, .mp4), or .pdb, .gro, .ndx, "
    ".xvg, .xyz (for OVITO) or .tcl (for VMD)"
)


def add_export_options(add: Callable[..., Any]) -> None:
    """The options of both commands that write cages."""
    add("--types", "TYPE,...", "the types to write (default: all)", cage_types)
    add(
        "--only",
        "WORD,...",
        "largest (cluster), occupied, empty, or a kind, structure or isomer, such as sI",
        lambda text: text.split(","),
        action="extend",
    )
    add("--cups", SWITCH, "write ICO's cups, in place of the cages")
    add("--view", "x|y|z|X,Y,Z", "where the eye of a picture is (default: oblique)")
    add("--colour --color", "COLUMN", "of its cages: type (default), grain, filling, volume, ...")
    add("--show", "WORD,...", "what it has besides: gas, water, walls, or a species")
    add("--slice", "'z 10 20'", "only what lies between two positions along an axis")
    add("--dpi", "N", "its dots per inch (450; .gif 200; .mp4 240)", float)


def export_options_in(arguments: argparse.Namespace, settings: Settings | None) -> ExportOptions:
    from cagefind._view.writers.base import ExportOptions, check_look

    look = check_look(arguments.colour or "type", arguments.show, arguments.slice)
    return ExportOptions.checked(
        arguments.types, settings, arguments.only, arguments.view, look, arguments.dpi
    )
