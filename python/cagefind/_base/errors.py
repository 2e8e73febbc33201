"""The package's exceptions and warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class CagefindError(Exception):
    """Input that cannot be used. The message names the cause."""

    __module__ = "cagefind"


class DamagedError(CagefindError):
    """Stored results that no version of cagefind can have written."""


class CagefindWarning(UserWarning):
    """Input that was used, but not quite as it was given."""

    __module__ = "cagefind"


def warn(message: str) -> None:
    messages = _collected.get()
    if messages is None:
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
