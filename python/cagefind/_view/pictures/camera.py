"""The direction that a picture is seen from. The projection is parallel, so it has one scale."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError

View = tuple[float, float, float]

# From the front, and a little to the right and above: along the picture's own three axes.
_OBLIQUE = np.array([0.42, 0.3, 1.0])


def check_view(view: Any) -> View | None:
    """A view, as the direction from the middle of the frame towards the eye."""
    if view is None:
        return None
    try:
        if isinstance(view, str) and view.removeprefix("-") in ("x", "y", "z"):
            vector = np.eye(3)["xyz".index(view[-1])] * (-1 if view[0] == "-" else 1)
        else:
            vector = np.array(
                view.replace(",", " ").split() if isinstance(view, str) else view, float
            )
        x, y, z = vector.tolist()
        if vector.ndim == 1 and 0 < np.linalg.norm(vector) < np.inf:
            return x, y, z
    except (TypeError, ValueError):
        pass
    raise CagefindError(f"view must be x, y, z, -x, -y, -z or a direction like 1,1,0, not {view!r}")


def axes_for(view: View | None, box: Floats | None) -> Floats:
    """Unit vectors as rows: to the right, up, and towards the eye.

    z is up, unless the box is long that way, as for a growing slab, or it points at the eye.
    """
    lengths = np.ones(3) if box is None else np.linalg.norm(box, axis=1)
    lies_flat = lengths[2] > 1.25 * lengths[:2].max()
    right, up = np.eye(3)[[2, 1] if lies_flat else [0, 2]]
    eye = _OBLIQUE @ [right, up, np.cross(right, up)] if view is None else np.array(view)
    eye = eye / np.linalg.norm(eye)
    if abs(eye @ up) > 0.99:
        up = np.eye(3)[0 if lies_flat else 1]
    right = np.cross(up, eye) / np.linalg.norm(np.cross(up, eye))
    return np.array([right, np.cross(eye, right), eye])
