"""GRADE's tables, cage files and standard output, which both modes fill with their own numbers."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import IO, Any, NamedTuple

from cagefind._base.errors import CagefindError
from cagefind._compat.files import check_outputs, create
from cagefind._compat.grade_options import Options

TYPES = ("5^12", "5^12 6^2", "5^12 6^4")
_FILE_TYPES = ("512", "62512", "64512")
_RULE = "# " + "-" * 103 + " \n"
_TABLE_HEADER = (
    f"{_RULE}#|(Frame) Time(ps)\t\t"
    "|cage\t|filled_cage\t|cage\t|filled_cage\t|cage\t|filled_cage\t|\n"
    f"#|\t\t\t\t|5¹²\t|5¹²\t\t|6²5¹²\t|6²5¹²\t\t|6⁴5¹²\t|6⁴5¹²\t\t|\n{_RULE}"
)
_F4_RULE = "# " + "-" * 39 + " \n"
_F4_HEADER = f"{_F4_RULE}#|Frame\t|F4\t\t|Time(ps)\t|\n{_F4_RULE}"


def encode(text: str) -> bytes:
    """Titles in any code page pass through as they came."""
    return text.encode("utf-8", "surrogateescape")


def decode(raw: bytes) -> str:
    return raw.decode("utf-8", "surrogateescape")


class Row(NamedTuple):
    """All that is written of one frame. Sequences are in the order of TYPES."""

    #: From 1.
    frame: int
    #: The title from its "t=" on, or empty for a frame without a time.
    stamp: str
    time: str
    #: The line about the solutes, for the first frame.
    solutes: str
    rings: Sequence[int]
    cups: Sequence[int]
    cages: Sequence[int]
    filled: Sequence[int]
    #: With a blank before it if it is positive.
    f4: str
    #: Empty where there is no file to write.
    files: Sequence[bytes]

    def as_dict(self) -> dict[str, Any]:
        return {
            "frame": self.frame,
            "counts": dict(zip(TYPES, self.cages, strict=True)),
            "filled": dict(zip(TYPES, self.filled, strict=True)),
            "f4": float(self.f4) if self.f4 else None,
        }


class Output(ExitStack):
    """No file is made, or backed up, before there is a frame to write."""

    def __init__(self, options: Options, show: Callable[[str], None]) -> None:
        super().__init__()
        self._options, self._show = options, show
        self._paths = [f"{options.stem}.xvg"] + ["F4.xvg"] * options.f4
        self._tables: list[IO[bytes]] = []
        if not os.path.basename(options.stem):
            raise CagefindError(f"-o {options.output} names a folder; add a name for the files")
        check_outputs(self._paths, [options.input, options.topology])

    def add(self, row: Row) -> None:
        if not self._tables:
            self._tables = [self.enter_context(create(path)) for path in self._paths]
            for table, header in zip(self._tables, (_TABLE_HEADER, _F4_HEADER), strict=False):
                table.write(encode(header))
        for kind, text in zip(_FILE_TYPES, row.files, strict=True):
            if text:
                with create(f"{self._options.stem}_cage{kind}-{row.frame}.gro") as file:
                    file.write(text)
        start = f"({row.frame}\t) {row.time}\t\t| " if row.stamp else f"{row.frame}\t\t\t| "
        counts = "\t\t| ".join(
            f"{n}\t| {filled}" for n, filled in zip(row.cages, row.filled, strict=True)
        )
        rows = (f"{start}{counts}\n", f"{row.frame}\t|{row.f4}\t| {row.time}\n")
        for table, line in zip(self._tables, rows, strict=False):
            table.write(encode(line))
            table.flush()
        self._show(_report(row))


def _report(row: Row) -> str:
    stamp = f"{row.stamp} ps" if row.stamp else ""
    text = f" frame#: {row.frame}, {stamp}\n{row.solutes}"
    text += "ring[5]: {}\nring[6]: {}\n".format(*row.rings)
    if not any(row.rings):
        text += "\n**NO RINGS FOUND!**\n\n"
    for name, count in zip(("5⁶", "6¹5⁶"), row.cups, strict=True):
        text += f"# {name} \t cup: {count}\n" if count else f"\n**NO {name} CUPS FOUND**\n\n"
    return text + "# 5¹²\tcage: {}\n# 6²5¹²\tcage: {}\n# 6⁴5¹²\tcage: {}\n\n".format(*row.cages)
