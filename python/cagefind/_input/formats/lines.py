"""The lines of a text file, whatever its compression, encoding and line ends."""

from __future__ import annotations

import codecs
import io
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from cagefind import _core
from cagefind._base.errors import CagefindError
from cagefind._input.formats.compression import unpacking
from cagefind._input.snapshot import CutOffError

MAX_LINE = 1 << 20
_BUFFER = 2 * MAX_LINE
# One thread reads so many bytes at a time, which then stay in its cache.
_READ_ALONE = 1 << 19
_BYTE_ORDER_MARKS = {
    b"\xff\xfe\0\0": "utf-32",
    b"\0\0\xfe\xff": "utf-32",
    b"\xff\xfe": "utf-16",
    b"\xfe\xff": "utf-16",
}


class Lines:
    """Streams a file through one buffer, so that memory does not grow with its size."""

    def __init__(self, path: str) -> None:
        self._files = ExitStack()
        self._new_buffer()
        self._start = self._end = 0  # of the text not yet taken
        self._filled = 0  # bytes of text read so far
        self._at_end = False
        #: The number of the next line, from 1.
        self.number = 1
        #: Whether the file's last line has no newline, and so may be incomplete.
        self.unterminated = False
        #: Whether a compressed stream broke off.
        self.broke_off = False
        #: How many share the reading.
        self.threads = 1
        #: Unless it is None, all the text that is taken is added to it.
        self.copy: bytearray | None = None
        self._failure: CagefindError | None = None
        try:
            self._open(path)
        except BaseException:
            self.close()
            raise

    def _new_buffer(self, least: int = 0) -> None:
        # Unlike a bytearray, it takes only the memory that a short file fills.
        self._buffer = mmap.mmap(-1, max(_BUFFER + 1, least), access=mmap.ACCESS_COPY)
        self._view = memoryview(self._buffer)

    def _open(self, path: str) -> None:
        self._file: Any = sys.stdin.buffer
        if path != "-":
            self._file = self._files.enter_context(open(path, "rb"))  # noqa: SIM115
        self._stream = unpacking(self._file, self._files)
        head = self._guarded(self._stream.peek, 4096) or b""
        encoding = _encoding(head[:4096])
        if encoding:
            self._stream = _AsUtf8(self._stream, encoding)
        elif head.startswith(b"\xef\xbb\xbf"):
            self._filled = len(self._stream.read(3))
        self.can_reopen = path != "-" and self._file.seekable()
        self.seekable = self._stream is self._file and self.can_reopen

    def close(self) -> None:
        self._files.close()

    def __enter__(self) -> Lines:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def offset(self) -> int:
        return self._filled - (self._end - self._start)

    def seek(self, offset: int, number: int) -> None:
        self._file.seek(offset)
        self._start = self._end = 0
        self._filled, self.number = offset, number
        self._at_end = self.unterminated = False

    def free_buffer(self) -> None:
        """For a file that is `seekable`, while others read it."""
        self.seek(self.offset, self.number)
        self._new_buffer()

    def fraction_taken(self) -> float | None:
        if not self._file.seekable() or not self._filled:
            return None
        size = os.fstat(self._file.fileno()).st_size
        return float(self.offset / self._filled * self._file.tell() / max(size, 1))

    def bytes_read(self) -> int:
        """Of the file as it is stored; of a pipe, the text's."""
        return int(self._file.tell()) if self._file.seekable() else self._filled

    @property
    def exhausted(self) -> bool:
        return self._start == self._end and not self._fill()

    def peek(self, size: int) -> bytes:
        """Up to `size` bytes of what comes next."""
        if self._end - self._start < size:
            self._fill()
        return bytes(self._view[self._start : min(self._end, self._start + size)])

    def line(self) -> str | None:
        """The next line without its line end, or None after the last."""
        raw = self.raw_line()
        return None if raw is None else decode(raw).rstrip("\r")

    def raw_line(self) -> bytes | None:
        """The same, with any carriage return."""
        while (stop := self._buffer.find(b"\n", self._start, self._end)) < 0:
            if not self._fill():
                return None
        self._check_length(stop - self._start)
        return bytes(self._take(stop + 1 - self._start, 1)[:-1])

    def header(self) -> str:
        """The next line, where the frame must go on after it."""
        line = self.line()
        if line is None or (self.unterminated and self.exhausted):
            raise CutOffError
        return line

    def content(self) -> str | None:
        """The next line that is neither blank nor a comment."""
        while (line := self.line()) is not None and is_filler(line):
            pass
        return line

    def rows(self, count: int, ends_frame: bool) -> Iterator[tuple[memoryview, int]]:
        """The next `count` lines in large pieces, each with the number of its first line."""
        while count:
            text = self._view[self._start : self._end]
            lines, size = _core.count_lines(text, count, self.threads)
            count -= lines
            last = lines and self.unterminated and self._start + size == self._end
            if last and (count or not ends_frame or self._last_line_looks_cut()):
                size = self._buffer.rfind(b"\n", self._start, self._end - 1) + 1 - self._start
                yield self._view[self._start : self._start + max(size, 0)], self.number
                raise CutOffError
            first = self.number
            if lines:
                yield self._take(size, lines), first
            if count and not self._fill():
                raise CutOffError

    def take_lines(self, count: int) -> bytes:
        """Up to `count` lines that are surely whole. A failure to read waits for another call."""
        pieces = []
        try:
            while count and (self._start < self._end or self._fill()):
                text = self._view[self._start : self._end - self.unterminated]
                lines, size = _core.count_lines(text, count, 1)
                pieces.append(bytes(self._take(size, lines)))
                if (count := count - lines) and not self._fill():
                    break
        except CagefindError as error:
            self._failure = error
        return b"".join(pieces)

    def put_back(self, text: bytes, number: int) -> None:
        """Makes some text come next again, whose first line has that number."""
        rest = text + self._view[self._start : self._end]
        self._new_buffer(len(rest))
        self._view[: len(rest)] = rest
        self._start, self._end, self.number = 0, len(rest), number

    def fileno(self) -> int:
        return int(self._file.fileno())

    def until(self, *records: bytes) -> Iterator[tuple[memoryview, int]]:
        """The lines before the next that starts with one of `records`, as `rows` gives them."""
        while not self.peek(16).startswith(records):
            stop = whole = self._buffer.rfind(b"\n", self._start, self._end) + 1
            for record in records:
                stop = self._buffer.find(b"\n" + record, self._start, stop) + 1 or stop
            if stop > self._start:
                first = self.number
                lines, size = _core.count_lines(self._view[self._start : stop], sys.maxsize, 1)
                yield self._take(size, lines), first
            if stop == whole and not self._fill() and self._start == self._end:
                return

    def _take(self, size: int, lines: int) -> memoryview:
        self._start += size
        self.number += lines
        if self.copy is not None:
            self.copy += self._view[self._start - size : self._start]
        return self._view[self._start - size : self._start]

    def _check_length(self, length: int) -> None:
        if length > MAX_LINE:
            raise CagefindError(
                f"line {self.number} is longer than {MAX_LINE:,} characters; is this a text file?"
            )

    def _fill(self) -> bool:
        """Reads on. False if the file had no more."""
        if self._at_end:
            return False
        if self._failure:
            raise self._failure
        rest = self._end - self._start
        self._check_length(rest)
        # The last lines taken stay, for _last_line_looks_cut.
        kept = min(self._start, 8192)
        self._view[: kept + rest] = self._view[self._start - kept : self._end]
        self._start, self._end = kept, kept + rest
        full = _BUFFER if self.threads > 1 else min(self._end + _READ_ALONE, _BUFFER)
        while self._end < full and not self._at_end:
            size = self._guarded(self._read_into, self._view[self._end : full]) or 0
            self._end += size
            self._filled += size
            self._at_end = size == 0
        if self._at_end and self._end and self._buffer[self._end - 1] != ord("\n"):
            self._buffer[self._end] = ord("\n")
            self._end += 1
            self._filled += 1
            self.unterminated = True
        return self._end - self._start > rest

    def _read_into(self, room: memoryview) -> int | None:
        """What the threads cannot read, the end and any error included, is left to the stream."""
        shared = self.threads > 1 and self.seekable
        if shared and (
            size := _core.read_at(self._file.fileno(), self._file.tell(), room, self.threads)
        ):
            self._file.seek(size, os.SEEK_CUR)
            return size
        if self._stream is self._file:
            return self._file.readinto1(room)  # type: ignore[no-any-return]
        # readinto1 would lose the bytes that it had buffered, if the stream then broke off.
        text = self._stream.read1(len(room))
        room[: len(text)] = text
        return len(text)

    def _guarded(self, read: Any, argument: Any) -> Any:
        try:
            return read(argument)
        except EOFError:
            self.broke_off = True
            return None
        except Exception as error:  # zlib, lzma, bz2 and the codecs each have their own
            raise CagefindError(f"cannot be read after line {self.number - 1}: {error}") from None

    def _last_line_looks_cut(self) -> bool:
        """Whether an unterminated last line is shorter than the lines before it say it must be."""
        tail = bytes(self._view[max(0, self._end - 8192) : self._end - 1]).split(b"\n")
        *before, last = [line.split() for line in tail[-40:]]
        if (
            self.broke_off
            or not last
            or (before and len(last) < len(before[-1]) and _is_row(before))
        ):
            return True
        endings = [words[-1] for words in before[1:] if len(words) == len(last)]
        places = {decimals(decode(word)) for word in endings}
        # Trailing zeros show a fixed format; with "%g", a short number is just a round one.
        fixed = len(places) == 1 and any(word.endswith(b"0") for word in endings)
        broken = last[-1].lower().endswith((b"-", b"+", b"e")) and last[-1][:1] in b"-+.0123456789"
        return broken or (fixed and decimals(decode(last[-1])) < places.pop())


def _is_row(lines: list[list[bytes]]) -> bool:
    """Whether the last of these lines is an atom's, not the header of a frame with one atom."""
    return len(lines) > 1 and len(lines[-1]) == len(lines[-2])


class _AsUtf8:
    """A stream in another encoding, or with bare carriage returns, as UTF-8 with newlines."""

    def __init__(self, stream: Any, encoding: str) -> None:
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        self._decoder = io.IncrementalNewlineDecoder(decoder, translate=True)
        self._stream, self._pending = stream, b""

    def read1(self, size: int) -> bytes:
        while not self._pending:
            raw = self._stream.read1(1 << 16)
            self._pending = self._decoder.decode(raw, final=not raw).encode()
            if not raw:
                break
        text, self._pending = self._pending[:size], self._pending[size:]
        return text


def _encoding(head: bytes) -> str | None:
    """The encoding to read through, if the bytes cannot be scanned as they are."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\n\0" in head or b"\0\n" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) // 4 > 4 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig" if b"\r" in head[:-1] and b"\n" not in head else None


def decode(text: bytes) -> str:
    """Only titles and names can be other than ASCII, and a wrong code page harms neither."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def is_filler(line: str) -> bool:
    """Blank, a comment, or what an editor leaves: a DOS end-of-file mark, a byte-order mark."""
    text = line.strip().strip("\x1a\ufeff")
    return not text or text.startswith(("#", ";", "!", "//"))


def decimals(word: str) -> int:
    """The characters after the decimal point, or -1 without one."""
    point = max(word.find("."), word.find(","))
    return len(word) - point - 1 if point >= 0 else -1
