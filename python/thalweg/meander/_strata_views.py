"""The parts of a stratigraphy that its queries return."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Samples(NamedTuple):
    """Holds the facies and the age (years) at some points. Air and substrate have no age."""

    facies: NDArray[np.uint8]
    age: NDArray[np.float32]


class Voxels(NamedTuple):
    """Holds the facies and the age (years) by (z, y, x), and the centres of the cells (m).

    As in a Raster, y runs from north to south. z runs upward.
    """

    x: Floats
    y: Floats
    z: Floats
    facies: NDArray[np.uint8]
    age: NDArray[np.float32]


class BedProfile(NamedTuple):
    """Holds a channel's year, its points, their distance from the inlet and its bed (m)."""

    time: float
    xy: Floats
    distance: Floats
    elevation: Floats


class Borehole(NamedTuple):
    """Holds the base and top (m), the facies and the age (years) of each bed, from the lowest.

    The substrate lies below the first bed, and ``surface`` is the elevation of the ground.
    """

    base: Floats
    top: Floats
    facies: NDArray[np.uint8]
    age: Floats
    surface: float


class Section(NamedTuple):
    """Holds a vertical section. Lengths are in metres, and times and ages in years.

    Each column has a position ``xy``, a ``distance`` along the line and a ground ``surface``.
    ``facies`` and ``age`` have a row for each of ``z``, which runs upward, and ``time_surfaces``
    has one for each of ``times``.
    """

    xy: Floats
    distance: Floats
    surface: NDArray[np.float32]
    z: Floats
    facies: NDArray[np.uint8]
    age: NDArray[np.float32]
    times: Floats
    time_surfaces: NDArray[np.float32]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the facies, with the time surfaces as thin lines.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._strata_plot import draw_section

        return draw_section(self.distance, self.z, self.facies, self.time_surfaces, ax)
