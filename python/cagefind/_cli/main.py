"""The entry points: they set up the process, pick the command and report its errors."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from cagefind import __version__
from cagefind._base.errors import CagefindError, CagefindWarning

# Each is a module here with a function run(words).
_COMMANDS = {
    "find": "find and measure the cages in a trajectory",
    "report": "write one HTML page about a results folder",
    "plot": "write the figures of results folders as PNG, SVG or PDF",
    "table": "print or write a table of a results folder, such as its summary or each_guest",
    "export": "write the cages of a results folder as pictures, or for viewers",
    "growth": "fit the speed at which a slab or a particle grows or melts",
    "nucleation": "fit the rate of nucleation and the critical size to replicas",
    "seeding": "fit the critical size and the rate to replicas that start with seeds",
    "examples": "copy the trajectories and scripts that the manual uses",
    "grade": "GRADE's flags and files, with correct numbers (--compat: with GRADE's own)",
    "cagen": "cagen's flags and files",
}
_HELP = f"""\
usage: cagefind COMMAND ...

Find the water cages of clathrate hydrates in molecular-dynamics trajectories.

commands:
{chr(10).join(f"  {name:12}{summary}" for name, summary in _COMMANDS.items())}

'cagefind COMMAND --help' describes each. For a start: cagefind find run.xtc -s conf.gro
"""


class UsageError(CagefindError):
    """The command line is wrong, whatever the files hold."""


def main(argv: Sequence[str] | None = None) -> int:
    command, *words = (sys.argv[1:] if argv is None else argv) or [""]
    if command in _COMMANDS:
        return _guarded(lambda: import_module(f".{command}", __package__).run(words))
    if command in ("--version", "-V"):
        from cagefind._core import has_openmp

        build = "with" if has_openmp() else "without"
        return _guarded(lambda: print(f"cagefind {__version__} ({build} OpenMP)"))
    if command in ("--help", "-h"):
        return _guarded(lambda: print(_HELP, end=""))
    for line in _HELP.splitlines():
        say(line)
    if command:
        say("")
        say(f"cagefind: error: unknown command {command!r}")
    return 2


def cagefind_script() -> int:
    return _leaving_quickly(main)


def grade_script() -> int:
    return _leaving_quickly(_grade_main)


def _leaving_quickly(command: Callable[[], int]) -> int:
    """Python would free every module's objects as it leaves, for 6% of a short run."""
    status: int | None = None

    def leave() -> None:
        if status is not None:
            with suppress(OSError, AttributeError):  # Python's own exit deals with a bad stream
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)

    atexit.register(leave)  # before any other, so that it runs after them
    status = command()
    return status


def _grade_main() -> int:
    # Python is given a script's full path even when the shell found it by its name.
    program = os.path.basename(sys.argv[0]) if os.path.isabs(sys.argv[0]) else sys.argv[0]
    return _guarded(
        lambda: import_module(".grade", __package__).run(["--compat", *sys.argv[1:]], program)
    )


def say(text: str) -> None:
    """One line on standard error. Text from a file cannot steer the terminal."""
    line = "".join(c if c.isprintable() else "?" for c in " ".join(text.splitlines()))
    bars = sys.modules.get("tqdm")
    if sys.stderr is None:  # print would turn to standard output
        return
    try:
        bars.tqdm.write(line, file=sys.stderr) if bars else print(line, file=sys.stderr)
    except OSError:  # a run is not lost for its messages
        _silence(2)


def _silence(descriptor: int) -> None:
    """What is left in a stream's buffer would fail again when Python exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


class _Closed(io.TextIOBase):
    """A standard output that was closed before the program began."""

    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "standard output is closed")

    @property
    def buffer(self) -> _Closed:
        return self


def say_found(found: dict[str, str]) -> None:
    for name, text in found.items():
        say(f"{name + ':':8}{text}")


def _guarded(command: Callable[[], None]) -> int:
    if "numpy" not in sys.modules:
        # Nothing here multiplies large matrices, and OpenBLAS's idle threads would take a CPU.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(100_000)  # imports make many objects and no garbage
    for descriptor, stream in ((1, sys.stdout), (2, sys.stderr)):
        if stream is None:  # or a file of results would get its descriptor
            _silence(descriptor)
    sys.stdout = sys.stdout or _Closed()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    shown: set[str] = set()

    def show(message: Any, *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            say(f"cagefind: warning: {message}")

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", CagefindWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            try:
                command()
            except SystemExit:  # after --help
                sys.stdout.flush()
                raise
            sys.stdout.flush()
    except CagefindError as error:
        say(f"cagefind: error: {error}")
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        say("cagefind: interrupted")
        return 130
    except MemoryError:
        say("cagefind: error: there is not enough memory")
        return 1
    except OSError as error:
        _silence(1)
        if isinstance(error, BrokenPipeError):
            return 141
        say(f"cagefind: error: {error.filename or 'cannot write'}: {error.strerror or error}")
        return 1
    return 0
