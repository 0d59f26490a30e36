"""The manual's figures for the measured links, which are read in place."""

import pytest

from benchmarks.measured_links import TIMES_PCT, errors_db, read_measurements
from tests.support import ROOT, SHARED, needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def links():
    return [read_measurements(SHARED / "propagation/measured", pct) for pct in TIMES_PCT]


@pytest.mark.parametrize(
    ("model", "expected_db"),
    [
        ("p1812", [(-7.9, 13.0), (-3.6, 10.2), (-2.5, 9.7)]),
        ("p1546", [(-3.0, 16.2), (-2.8, 14.8), (-5.6, 15.5)]),
    ],
)
def test_the_errors_are_those_given_with_the_data(links, model, expected_db):
    assert list(map(len, links)) == [72, 64, 42]
    for each, expected in zip(links, expected_db, strict=True):
        errors = errors_db(model, each, tx_is_base=True)
        assert (errors.mean(), errors.std(ddof=1)) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("model", ["p1812", "p1546", "itm"])
def test_the_manual_states_each_models_bias_and_scatter(links, model):
    found = (errors_db(model, each) for each in links)
    cells = " | ".join(f"{each.mean():+.0f} ± {each.std(ddof=1):.0f}" for each in found)
    manual = (ROOT / "docs/trust/validation.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
    assert f"| `{model}` | {cells} |" in manual
