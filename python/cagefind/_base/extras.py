"""Optional dependencies."""

from importlib import import_module
from typing import Any

from cagefind._base.errors import CagefindError


def need(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise CagefindError(
            f"this needs the package {module.partition('.')[0]}; install it with pip, or install "
            f"cagefind with its extra [{extra}]"
        ) from None
