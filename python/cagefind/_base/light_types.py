"""Stand-ins for three standard names, since the real ones would slow the start of a run."""

from __future__ import annotations

from collections import namedtuple
from typing import TYPE_CHECKING, Any

__all__ = ["NDArray", "NamedTuple", "dataclass"]

if TYPE_CHECKING:
    from dataclasses import dataclass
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

    def dataclass(cls: type) -> type:
        """It adds only `__init__`, and leaves the checking of its arguments to mypy."""
        names = tuple(cls.__annotations__)
        defaults = {name: vars(cls)[name] for name in names if name in vars(cls)}
        finish = getattr(cls, "__post_init__", id)

        def start(self: Any, *given: Any, **named: Any) -> None:
            vars(self).update(defaults | dict(zip(names, given, strict=False)) | named)
            finish(self)

        cls.__init__ = start
        return cls

    class NDArray:
        def __class_getitem__(cls, item: Any) -> Any:
            return np.ndarray[Any, np.dtype[item]]
