"""Signatures that list the keywords which a function takes as `**options`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def defaults_of(function: Callable[..., Any], *left_out: str) -> dict[str, Any]:
    """A function's optional arguments, with their defaults."""
    each = signature(function).parameters.values()
    return {p.name: p.default for p in each if p.default is not p.empty and p.name not in left_out}


def taking(keywords: Mapping[str, Any]) -> Callable[[_Function], _Function]:
    """A decorator that shows these keywords, with their defaults, in place of `**options`."""

    def decorate(function: _Function) -> _Function:
        own = signature(function)
        named = {p.name: p for p in own.parameters.values() if p.kind != p.VAR_KEYWORD}
        for name, default in keywords.items():
            named.setdefault(name, Parameter(name, Parameter.KEYWORD_ONLY, default=default))
        function.__signature__ = own.replace(parameters=[*named.values()])  # type: ignore[attr-defined]
        return function

    return decorate
