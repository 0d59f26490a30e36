"""Names on a map."""

import itertools

from campaigns.report.plots.place_names import PlaceName, write_names
from campaigns.report.plots.style import figure


def test_names_of_neighbours_stay_apart_and_on_the_map(tmp_path):
    spots = [(5, 5), (5.1, 5), (5.05, 5.05), (9.95, 9.95), (0.02, 0.02)]
    with figure(tmp_path / "map.png", with_svg=False) as drawn:
        axes = drawn.subplots()
        axes.set(xlim=(0, 10), ylim=(0, 10), aspect=1)
        labels = write_names(axes, [PlaceName(f"Little Town {x}", (x, y)) for x, y in spots])
    boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) == len(spots)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in box.corners())
