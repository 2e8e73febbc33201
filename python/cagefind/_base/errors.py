"""The package's exceptions and warning."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar, TypeVarTuple

_Result = TypeVar("_Result")
_Arguments = TypeVarTuple("_Arguments")

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)
_MOST_NOTED = 20


class CagefindError(Exception):
    """Input that cannot be used. The message names the cause."""

    __module__ = "cagefind"


class WrongKindError(CagefindError, TypeError):
    """An argument that is not even of the right kind."""


class WrongIndexError(WrongKindError, IndexError):
    """An index of the wrong kind, for which NumPy raises IndexError and a list TypeError."""


class DamagedError(CagefindError):
    """Stored results that no version of cagefind can have written."""


class CagefindWarning(UserWarning):
    """Input that was used, but not quite as it was given."""

    __module__ = "cagefind"


def naming_frame(
    number: int, work: Callable[[*_Arguments], _Result], *arguments: *_Arguments
) -> _Result:
    """Calls `work`, and says in which frame it has failed."""
    try:
        return work(*arguments)
    except CagefindError as error:
        raise CagefindError(f"frame {number}: {error}") from None


def warn(message: str) -> None:
    messages = _collected.get()
    if messages is None:
        noted = _noted.get()
        if noted is not None and message not in noted and len(noted) < _MOST_NOTED:
            noted.append(message)
        warnings.warn(message, CagefindWarning, stacklevel=3)
    else:
        messages.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Lists this thread's warnings, and shows none. warnings.catch_warnings is not thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def noting_warnings(messages: list[str]) -> Iterator[None]:
    """Adds the first of this thread's warnings to a list, as well as showing them."""
    token = _noted.set(messages)
    try:
        yield
    finally:
        _noted.reset(token)


@contextmanager
def decoding() -> Iterator[None]:
    """Reports any failure as damage. It is only for code that takes stored arrays apart."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamagedError(f"{type(error).__name__}: {error}") from None
