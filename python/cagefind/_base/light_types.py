"""Stand-ins for two of the typing names, since the real ones would add a twentieth to start-up."""

from __future__ import annotations

from collections import namedtuple
from typing import TYPE_CHECKING, Any

__all__ = ["NDArray", "NamedTuple"]

if TYPE_CHECKING:
    from typing import NamedTuple

    from numpy.typing import NDArray
else:
    import numpy as np

    class _TupleMaker(type):
        """Unlike typing's, it does not compile the annotations."""

        def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> type:
            if not bases:
                return super().__new__(cls, name, bases, body)
            fields = body["__annotations__"]
            defaults = [body.pop(field) for field in fields if field in body]
            made = namedtuple(name, fields, defaults=defaults, module=body["__module__"])
            for key, value in body.items():
                setattr(made, key, value)
            return made

    class NamedTuple(metaclass=_TupleMaker):
        """The base of a named tuple, in a module with `from __future__ import annotations`."""

    class NDArray:
        def __class_getitem__(cls, item: Any) -> Any:
            return np.ndarray[Any, np.dtype[item]]
