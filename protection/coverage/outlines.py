"""The outline of marked cells, as polygons in longitude and latitude."""

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.polygon import orient

from protection.coverage.grid import Grid, unwrapped_deg


def outline(grid: Grid, mask: np.ndarray) -> shapely.MultiPolygon:
    """The cells' exact outline as RFC 7946 wants it: anticlockwise, and cut at 180 degrees."""
    changes = np.diff(np.pad(mask, ((0, 0), (1, 1))).astype(np.int8))
    (rows, starts), (_, stops) = np.nonzero(changes == 1), np.nonzero(changes == -1)
    cells = shapely.union_all(shapely.box(starts, rows, stops, rows + 1))
    _, centre_deg = grid.centre_deg()

    def to_degrees(points: np.ndarray) -> np.ndarray:
        lat_deg, lon_deg = grid.lat_lon_deg(points[:, 1], points[:, 0])
        return np.column_stack([unwrapped_deg(lon_deg, centre_deg), lat_deg])

    if cells.is_empty:
        return shapely.MultiPolygon()
    # A long straight side of the grid is a curve in degrees.
    shape = shapely.transform(shapely.segmentize(shapely.simplify(cells, 0), 4), to_degrees)
    west, _, east, _ = shape.bounds
    pieces = [shape]
    if west < -180 or east > 180:
        world = shapely.box(-180, -90, 180, 90)
        pieces = [affinity.translate(shape, turn) & world for turn in (-360, 0, 360)]
    return shapely.MultiPolygon([orient(part) for part in shapely.get_parts(pieces) if part.area])
