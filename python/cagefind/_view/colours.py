"""One colour for each cage type, species and grain, the same in every figure and viewer."""

import re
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
#: The label of a cage that has no value.
NONE = "none"
_STRUCTURES = {
    NONE: "#CCCCCC",
    "sI": "#E69F00",
    "sII": "#009E73",
    "sH": "#CC79A7",
    "boundary": "#332288",
    "amorphous": "#BBBBBB",
    "HS-I": "#56B4E9",
    "TS-I": "#D55E00",
}
_SPECIES = {"CH4": "#3B3B3B", "CO2": "#C0272D", "H2": "#8FD3F4", "THF": "#7B3294", "N2": "#1B4F9C"}
_SPECIES |= {
    "water": "#6FA8DC",
    "cages": "#E69F00",
    "empty": "#D9D9D9",
    "other": OTHER,
    "all": "#000000",
}
# By a LAMMPS type's number, or else by a digest of the name.
_OF_SPECIES = (
    "#117733",
    "#8C510A",
    "#3B3B3B",
    "#C0272D",
    "#7B3294",
    "#1B4F9C",
    "#B8860B",
    "#C51B7D",
)
# Paul Tol's, which stay apart for the colour-blind too.
_OF_GRAINS = (
    "#4477AA",
    "#EE6677",
    "#228833",
    "#CCBB44",
    "#66CCEE",
    "#AA3377",
    "#EE8866",
    "#44AA99",
    "#332288",
    "#999933",
    "#FFAABB",
    "#882255",
)


def colour_of(name: str) -> str:
    """The colour of a type, a structure, or a name such as "grain 3"."""
    if numbered := re.fullmatch(r"[a-z :]+ (\d+)", name):
        return _OF_GRAINS[int(numbered[1]) % len(_OF_GRAINS)]
    if name.startswith("not "):
        return _STRUCTURES[NONE]
    shared = _SHARED[zlib.crc32(name.encode()) % len(_SHARED)]
    return _FIXED.get(name) or _STRUCTURES.get(name) or shared


def colour_of_species(name: str) -> str:
    number = name.removeprefix("type ")
    place = int(number[:9]) if number.isdecimal() else zlib.crc32(name.encode())
    return _SPECIES.get(name) or _SPECIES.get(name.upper()) or _OF_SPECIES[place % len(_OF_SPECIES)]


def colour_of_filling(name: str) -> str:
    """One guest's is that of its species, and that of several is a paler mix of theirs."""
    parts = [re.sub(r"^\d+ ", "", part) for part in name.split(" + ")]
    if parts == [name]:
        return colour_of_species(name)
    return paler(*map(colour_of_species, parts))


def paler(*colours: str) -> str:
    """Their mix with white."""
    channels = zip(*map(rgb_of, [*colours, "#FFFFFF"]), strict=True)
    return "#" + "".join(f"{round(255 * sum(each) / len(each)):02X}" for each in channels)


def distinct_colours(names: list[str]) -> dict[str, str]:
    """Colours as from `colour_of`, but a rare type whose colour is taken gets a free one."""
    colours: dict[str, str] = {}
    for name in names:
        choices = (colour_of(name), *_SHARED)
        colours[name] = next((c for c in choices if c not in colours.values()), choices[0])
    return colours


def rgb_of(colour: str) -> tuple[float, ...]:
    return tuple(byte / 255 for byte in bytes.fromhex(colour[1:]))
