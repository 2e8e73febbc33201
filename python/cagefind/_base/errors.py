"""The package's exception and warning."""

import warnings


class CagefindError(Exception):
    """Input that cannot be used. The message names the cause."""

    __module__ = "cagefind"


class CagefindWarning(UserWarning):
    """Input that was used, but not quite as it was given."""

    __module__ = "cagefind"


def warn(message: str) -> None:
    warnings.warn(message, CagefindWarning, stacklevel=3)
