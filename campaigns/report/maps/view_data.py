"""A map as map_view.js takes it. The offline page and the workbench both show that view."""

import base64
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.geography import coasts
from campaigns.report.maps.picture import NOT_COVERED, Layer, Marker
from campaigns.report.maps.relief import hillshade
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import Grid, unwrapped_deg

_RAMP = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725")
_LATTICE = 33  # positions along each side, between which the pointer's is interpolated


class Field(NamedTuple):
    """A figure of each cell. One with `steps` is also a layer, in a colour from each step."""

    label: str
    values: np.ndarray
    unit: str = ""
    steps: Iterable[float] = ()
    names: Sequence[str] = ()  # that the values stand for
    colours: Sequence[str] = _RAMP
    is_count: bool = False  # Its values are then shown as whole numbers.


def verdict(layers: Sequence[Layer], otherwise: str = NOT_COVERED) -> Field:
    numbers = range(1, len(layers) + 1)
    values = np.select([layer.mask for layer in layers[::-1]], numbers[::-1])
    names = [otherwise, *(layer.label[0].upper() + layer.label[1:] for layer in layers)]
    return Field("Verdict", values, "", numbers, names, [layer.colour for layer in layers])


class ViewData:
    """The data that map_view.js needs to show a grid.

    The view has north up and east to the right, whichever way the raster runs.
    """

    def __init__(self, grid: Grid, elevation: ElevationModel | None) -> None:
        self.grid = grid
        self._upright = np.s_[:: -1 if grid.step[1] > 0 else 1, :: -1 if grid.step[0] < 0 else 1]
        outlines = coasts.lines_on(grid)
        lat_deg, lon_deg = grid.lattice_deg(_LATTICE)
        self.credit = coasts.CREDIT if any(outlines.values()) else ""
        self._ground = {
            "shape": grid.shape,
            "cellM": grid.cell_m(),
            "shade": self._packed(6.3 * hillshade(elevation, grid)) if elevation else None,
            "lat": lat_deg[self._upright].round(6).tolist(),
            "lon": unwrapped_deg(lon_deg, grid.centre_deg()[1])[self._upright].round(6).tolist(),
            "outlines": {
                kind: [self.placed(*line.T) for line in each] for kind, each in outlines.items()
            },
        }

    def showing(
        self,
        fields: Mapping[str, Field],
        markers: Iterable[Sequence[Marker]],
        route: np.ndarray | None = None,
    ) -> dict[str, Any]:
        """Return the view's data with these fields, markers and route.

        The markers come in five groups: broadcasts, interferers, and places that are kept, lost and
        other.
        """
        return self._ground | {
            "fields": [
                each._asdict()
                | {"key": key, "values": self._packed(each.values)}
                | {"steps": list(map(float, each.steps))}
                for key, each in fields.items()
            ],
            "route": [] if route is None else self.placed(*route.T),
            "sites": [
                [[name, *self.placed(*at), facts] for name, *at, facts in each] for each in markers
            ],
        }

    def placed(self, lat_deg: Any, lon_deg: Any) -> list[Any]:
        """Return the column and the row in the view of one position, or of each of several."""
        grid, upright = self.grid, self._upright
        rows, columns = np.nan_to_num(grid.row_column(lat_deg, lon_deg), posinf=-1e6, neginf=-1e6)
        rows = rows if upright[0].step > 0 else grid.shape[0] - rows
        columns = columns if upright[1].step > 0 else grid.shape[1] - columns
        return np.round([columns, rows], 2).T.tolist()

    def _packed(self, values: np.ndarray) -> str:
        """Return the values in tenths, compressed and in base64.

        They are stored byte plane by byte plane, which compresses best.
        """
        tenths = np.rint(10 * values[self._upright].astype(float)).astype("<f4").ravel()
        planes = tenths.view(np.uint8).reshape(-1, 4).T
        return base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode()
