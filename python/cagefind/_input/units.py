"""Units of length, in ångström, and of time, in picoseconds."""

BOHR = 0.52917721

#: The choices of --units.
LENGTHS = {"angstrom": 1.0, "a": 1.0, "å": 1.0, "nm": 10.0, "pm": 0.01, "bohr": BOHR}

#: For each of LAMMPS's unit styles, its length and its time.
LAMMPS = {
    "real": (1.0, 1e-3),
    "metal": (1.0, 1.0),
    "nano": (10.0, 1e3),
    "electron": (BOHR, 1e-3),
    "micro": (1e4, 1e6),
    "cgs": (1e8, 1e12),
    "si": (1e10, 1e12),
}

_AVOGADRO = 6.02214076e23
# In daltons, for those styles that have another unit of mass.
_MASSES = {
    "nano": 1e-18 * _AVOGADRO,
    "micro": 1e-12 * _AVOGADRO,
    "cgs": _AVOGADRO,
    "si": 1e3 * _AVOGADRO,
}


def in_daltons(mass: float, style: str | None) -> float:
    """A mass that would outweigh any atom was in daltons already, whatever the style says."""
    converted = mass * _MASSES.get(style or "", 1)
    return converted if converted < 1000 else mass
