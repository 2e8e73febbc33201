"""One colour for each cage type, the same in every figure and viewer."""

import zlib

# Okabe and Ito's palette for the best-known types, then Paul Tol's muted one. Readers with any
# common colour blindness can tell apart the colours within each.
_FIXED = {
    "5^12": "#0072B2",
    "5^12 6^2": "#E69F00",
    "5^12 6^4": "#009E73",
    "5^12 6^3": "#56B4E9",
    "4^1 5^10 6^2": "#D55E00",
    "4^3 5^6 6^3": "#CC79A7",
    "5^12 6^8": "#F0E442",
    "4^1 5^10 6^3": "#332288",
    "4^1 5^10 6^4": "#882255",
    "4^2 5^8 6^1": "#999933",
    "4^2 5^8 6^2": "#44AA99",
    "4^2 5^8": "#AA4499",
    "[5^2 6^3]_5": "#117733",
    "[5^2 6^4]_5": "#CC6677",
}
# Rarer types are too many for colours of their own, so they share paler ones.
_SHARED = ("#DDCC77", "#88CCEE", "#BBCC33", "#EE8866", "#FFAABB", "#77AADD", "#44BB99", "#AAAA00")
OTHER = "#999999"
_STRUCTURES = {
    "sI": "#E69F00",
    "sII": "#009E73",
    "sH": "#CC79A7",
    "boundary": "#332288",
    "amorphous": "#BBBBBB",
}


def colour_of(name: str) -> str:
    """The colour of a type or a structure."""
    shared = _SHARED[zlib.crc32(name.encode()) % len(_SHARED)]
    return _FIXED.get(name) or _STRUCTURES.get(name) or shared


def distinct_colours(names: list[str]) -> dict[str, str]:
    """Colours as from `colour_of`, but a rare type whose colour is taken gets a free one."""
    colours: dict[str, str] = {}
    for name in names:
        choices = (colour_of(name), *_SHARED)
        colours[name] = next((c for c in choices if c not in colours.values()), choices[0])
    return colours


def rgb_of(colour: str) -> tuple[float, ...]:
    return tuple(byte / 255 for byte in bytes.fromhex(colour[1:]))
