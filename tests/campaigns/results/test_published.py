import math

import pytest

import campaigns
from campaigns.definition.campaign_file import load_campaign
from campaigns.results import published
from campaigns.results.rows import case_row
from phy.batch.link import modem_for
from phy.victims import VICTIMS
from tests.support import decibels, read_csv


def test_the_bundled_study_has_a_case_for_each_of_the_152_cells():
    rows = [
        case_row(plan.case) | {"scenario": scenario, "outcome": "distance", "uncapped_km": 1.0}
        for plan in load_campaign("foi-4043").plans
        for scenario in ("ground", "air")
    ]
    cells = published.published_rows(rows)
    assert [cell["ours_km"] for cell in cells] == [1.0] * 152
    assert sum(cell["role"] == "calibration" for cell in cells) == 8


@pytest.mark.parametrize(("victim", "margin_db"), [("dvbt2-v21", 2.3), ("dvbt2-v22", 2.9)])
def test_the_dvbt2_margins_are_the_published_ones_with_the_pilots_counted_once(victim, margin_db):
    boost_db = decibels(modem_for(VICTIMS[victim].mode).carrier_power)
    assert VICTIMS[victim].study_receiver.margin_db + boost_db == pytest.approx(
        margin_db, abs=0.006
    )


def test_the_other_reading_of_the_dvbt2_ground_table_spans_45_to_74_km():
    other_km = [
        row["other_reading_km"] for row in published.published_rows([]) if row["table"] == "6"
    ]
    assert (min(other_km), max(other_km)) == pytest.approx((45, 74), abs=0.6)


@pytest.mark.validation
def test_cells_that_were_not_fitted_are_reproduced(tmp_path):
    study = {
        "victim": "dab",
        "snr_db": 12.5,
        "mask": "none",
        "receiver": "study",
        "injection": "carrier",
    }
    study |= {"interferer": ["marlin-25", "marlin-500"], "offset_khz": 0}
    campaigns.run({"compare_with": "foi-4043", "study": study}, tmp_path, effort="quick")
    narrow, wide = (row for row in read_csv(tmp_path / "published.csv") if row["ours_km"])
    assert (narrow["distance_km"], narrow["ours_km"]) == ("none", "none")
    assert abs(math.log(float(wide["ours_km"]) / 35)) < math.log(1.35)
    assert {
        row["agrees"] for row in read_csv(tmp_path / "published.csv") if not row["ours_km"]
    } == {""}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "DAB ground: 1 of 1 numeric cells, and 1 more that are none on both sides" in page
    assert "Not simulated, and not counted: 150 of 152 cells" in page
    assert list(wide)[:13] == list(published.published_cells()[0])
