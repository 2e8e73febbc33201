"""zlib's CRC-32, on threads."""

from __future__ import annotations

import zlib
from functools import cache

from cagefind._base.threads import map_slices

_PIECE = 2**21
# Polynomials over GF(2) are held as zlib has them, with x^0 in the highest bit.
_POLYNOMIAL, _ONE = 0xEDB88320, 1 << 31


def crc32(data: memoryview, value: int, threads: int) -> int:
    if threads == 1 or len(data) <= _PIECE:
        return zlib.crc32(data, value)

    def check(part: slice) -> tuple[int, int]:
        return zlib.crc32(data[part]), len(data[part])

    for of_piece, size in map_slices(check, len(data), threads, _PIECE):
        value = _multiply(value, _power_of_x(8 * size)) ^ of_piece
    return value


def _multiply(a: int, b: int) -> int:
    product = 0
    for bit in reversed(range(32)):
        product ^= b * (a >> bit & 1)
        b = b >> 1 ^ _POLYNOMIAL * (b & 1)
    return product


@cache
def _power_of_x(exponent: int) -> int:
    if exponent < 32:
        return _ONE >> exponent
    root = _power_of_x(exponent // 2)
    return _multiply(_multiply(root, root), _ONE >> exponent % 2)
