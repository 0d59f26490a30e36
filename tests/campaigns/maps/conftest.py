import pytest

from tests.campaigns.maps.plane import SITE, east, write
from tests.support import HOSTILE


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("tower.csv", SITE, [HOSTILE, 59, 15, 100, 1])
    write("radio.csv", SITE, [HOSTILE, *east(5), 10, 0.08])
    people = [(east(5.2), 100), (east(9, 270), 20), (east(10.2), 3), (east(30), 4000)]
    write("places.csv", ["lat", "lon", "population"], *([*place, n] for place, n in people))
