"""Optional dependencies."""

from importlib import import_module
from typing import Any

from cagefind._base.errors import CagefindError


def need(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise CagefindError(
            f"this needs the package {module.partition('.')[0]}, which comes with the extra "
            f"[{extra}]: pip install 'cagefind[{extra}]'"
        ) from None
