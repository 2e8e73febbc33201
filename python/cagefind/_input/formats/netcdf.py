"""AMBER's NetCDF trajectories and restarts, and LAMMPS's, in any variant, through netCDF4."""

from __future__ import annotations

import mmap
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import netCDF4
import numpy as np

from cagefind._base.arrays import Floats, Periodic, box_from_cell
from cagefind._base.errors import CagefindError, warn
from cagefind._core import shortest_decimal
from cagefind._input.snapshot import FileIndex, Reader, Snapshot, Stamp, in_id_order, report_cut
from cagefind._input.units import BOHR

_COORDINATES = ("coordinates", "unwrapped_coordinates", "scaled_coordinates")
# As LAMMPS, OVITO and ASE name them.
_IDS, _TYPES = ("id", "identifier"), ("type", "atom_types")
_LENGTHS = {"nanometer": 10.0, "micrometer": 1e4, "centimeter": 1e8, "meter": 1e10, "bohr": BOHR}
_TIMES = {"femtosecond": 1e-3, "picosecond": 1.0, "nanosecond": 1e3, "microsecond": 1e6}
_TIMES |= {"second": 1e12}
# What the library gives for a number that was never written.
_UNWRITTEN = 9.9e36


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, ValueError, IndexError, TypeError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CagefindError(f"it cannot be read as NetCDF: {cause}") from None


class NetcdfReader(Reader):
    """A restart is one frame."""

    def __init__(self, source: str, index: FileIndex, threads: int) -> None:
        super().__init__(source, index, threads)
        with _library_errors():
            self._file = netCDF4.Dataset(source)
        try:
            with _library_errors():
                self._file.set_auto_maskandscale(False)
                self._variables = self._file.variables
                self._name = next((name for name in _COORDINATES if name in self._variables), "")
                if not self._name or self._variables[self._name].shape[1:][-1:] != (3,):
                    raise CagefindError("it has no coordinates, as AMBER's convention names them")
                if index.count is None:
                    index.count = self._count_whole_frames()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def read(self, frame: int) -> Snapshot | None:
        if frame >= (self.index.count or 0):
            return None
        with _library_errors(), np.errstate(invalid="ignore", over="ignore"):
            positions = self._scaled(self._name, frame)
            box, periodic = self._box(frame)
            is_fractional = self._name == "scaled_coordinates"
            unit = self._unit("cell_lengths" if is_fractional else self._name, _LENGTHS) or 1.0
            origin = self._lengths("cell_origin", frame)
            if is_fractional:
                box = self._whole_box(frame)
                positions = positions @ box + (0 if origin is None else origin)
            else:
                positions = positions * unit
            snapshot = Snapshot(
                np.ascontiguousarray(positions), None, box, periodic, *self._stamp(frame), unit
            )
            snapshot.origin = None if box is None else origin
            snapshot.states_periodic = not all(periodic)
            ids, types = (
                next((self._values(n, frame) for n in names if self._is_by_atom(n)), None)
                for names in (_IDS, _TYPES)
            )
            return in_id_order(snapshot, ids, types)

    def stamps(self) -> Iterator[Stamp]:
        with _library_errors():
            yield from map(self._stamp, range(self.index.count or 0))

    def _values(self, name: str, frame: int) -> Any:
        variable = self._variables[name]
        return variable[frame] if variable.dimensions[:1] == ("frame",) else variable[...]

    def _scaled(self, name: str, frame: int) -> Floats:
        factor = float(getattr(self._variables[name], "scale_factor", 1))
        return np.asarray(self._values(name, frame), np.float64) * factor

    def _unit(self, name: str, units: dict[str, float]) -> float | None:
        stated = getattr(self._variables.get(name), "units", "")
        return units.get(str(stated).strip().lower().removesuffix("s"))

    def _is_by_atom(self, name: str) -> bool:
        variable = self._variables.get(name)
        if variable is None or np.dtype(variable.dtype).kind not in "iuf":
            return False
        return bool(variable.dimensions[-1:] == self._variables[self._name].dimensions[-2:-1])

    def _lengths(self, name: str, frame: int) -> Floats | None:
        """In ångström."""
        if name not in self._variables:
            return None
        return self._scaled(name, frame) * (self._unit(name, _LENGTHS) or 1)

    def _whole_box(self, frame: int) -> Floats:
        """For scaled coordinates, which need the lengths of the open sides too."""
        box, periodic = self._box(frame)
        if box is None or not box.any(axis=1).all():
            raise CagefindError(
                "it has scaled coordinates, but no box, or no length for the box's open side; "
                "give a topology that has the box, or dump x y z"
            )
        if not all(periodic):
            warn(
                f"{self.source} has scaled coordinates, but no length for the box's open side; "
                "the topology's is taken, which is right only if that side does not move"
            )
        return box

    def _box(self, frame: int) -> tuple[Floats | None, Periodic]:
        """A length of 0 says that space does not repeat along that side. The topology has that."""
        lengths = self._lengths("cell_lengths", frame)
        x, y, z = (False, False, False) if lengths is None else (lengths != 0).tolist()
        if lengths is None or not (x or y or z):
            return None, (False, False, False)
        if self.index.topology_box is not None:
            lengths = np.where(lengths, lengths, np.linalg.norm(self.index.topology_box, axis=1))
        has_angles = "cell_angles" in self._variables
        angles = self._scaled("cell_angles", frame).tolist() if has_angles else [90, 90, 90]
        return box_from_cell(*lengths.tolist(), *angles), (x, y, z)

    def _stamp(self, frame: int) -> Stamp:
        if "Timestep" in self._variables:  # OVITO's, whose time is the frame's number
            return Stamp(None, int(self._values("Timestep", frame)))
        if "time" not in self._variables:
            return Stamp()
        stored = np.ravel(self._values("time", frame))[0]
        if not abs(stored) < _UNWRITTEN:
            return Stamp()
        value = shortest_decimal(float(stored)) if stored.dtype == np.float32 else float(stored)
        # LAMMPS stores the step, with the length of one as the scale.
        is_step = getattr(self._file, "program", "") == "LAMMPS"
        factor = shortest_decimal(float(getattr(self._variables["time"], "scale_factor", 1)))
        unit = self._unit("time", _TIMES)
        time = None if unit is None else float(f"{value * factor * unit:.12g}")
        return Stamp(time, round(value) if is_step else None)

    def _count_whole_frames(self) -> int:
        """The header may announce frames that were never written out."""
        coordinates = self._variables[self._name]
        announced: int = coordinates.shape[0] if coordinates.ndim == 3 else 1
        if not self._file.data_model.startswith("NETCDF3"):
            return announced
        # Beyond the end of a file the library reads zeros, but beyond the end of memory it fails.
        with open(self.source, "rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        with closing(netCDF4.Dataset("frames", memory=data)) as copy:
            copy.set_auto_maskandscale(False)
            whole, broken, count = 0, announced + 1, announced
            while broken - whole > 1:
                whole, broken = (count, broken) if _has_frame(copy, count - 1) else (whole, count)
                count = (whole + broken) // 2
        if whole < announced:
            report_cut(self.source, whole)
        return whole


def _has_frame(dataset: Any, frame: int) -> bool:
    """Whether the last number of each of its variables can be read."""
    try:
        for variable in dataset.variables.values():
            last = [frame if name == "frame" else -1 for name in variable.dimensions]
            if variable.size:
                variable[tuple(last) or ...]
    except (OSError, RuntimeError):
        return False
    return True
