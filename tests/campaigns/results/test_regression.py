import pytest

import campaigns
from tests.campaigns.real_link import stored
from tests.campaigns.small import CAMPAIGN, write_campaign
from tests.campaigns.synthetic import falling, search_with
from tests.support import read_csv

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """One campaign, then with another seed, then with half a decibel more noise too."""
    text = CAMPAIGN + 'receiver = "own"\n[receivers.own]\n'
    texts = {"a": text, "b": f"seed = 2{text}", "noisier": f"seed = 3{text}margin_db = 0.5"}
    found = {name: tmp_path_factory.mktemp(name) for name in texts}
    for name, text in texts.items():
        stored(write_campaign(found[name], text), found[name])
    return found


@pytest.mark.validation
def test_two_seeds_pass(cli, folders, tmp_path):
    found = cli("compare --json", folders["a"], folders["b"], "-o", tmp_path).json
    assert not found["changed"]
    assert found["tests"] > 30
    assert all(abs(case["shift_db"]) < 0.7 for case in found["cases"])
    assert len(read_csv(tmp_path / "compare-distance.csv")) == 4
    assert len(list(tmp_path.glob("compare-*.png"))) == 2


def test_half_a_decibel_of_noise_exits_1_and_names_the_case(cli, folders, tmp_path):
    outcome = cli("compare", folders["a"], folders["noisier"], "-o", tmp_path)
    assert outcome.status == 1
    assert "A significant change" in outcome.stdout
    assert [row["changed"] for row in read_csv(tmp_path / "compare-sir.csv")] == ["false", "true"]


@pytest.mark.validation
@pytest.mark.parametrize(
    ("slope", "effort"), [(3, "quick"), (0.5, "quick"), (0.15, "quick"), (0.15, "standard")]
)
def test_a_shift_of_half_a_decibel_is_caught_and_none_is_not(monkeypatch, slope, effort):
    def results(seed, shift_db):
        curve = falling(1.3 + shift_db, slope)
        return search_with(
            monkeypatch, lambda _, sir_db: curve(sir_db), seed=seed, effort=effort, offset_khz=0
        )

    for seed in range(0, 15, 3):
        base = results(seed, 0)
        assert not campaigns.compare(base, results(seed + 1, 0)).changed
        assert campaigns.compare(base, results(seed + 2, 0.5 if seed % 2 else -0.5)).changed


def test_results_with_nothing_in_common_are_an_error_not_a_pass(monkeypatch):
    one, other = (
        search_with(monkeypatch, lambda *_: 0, victim=name, offset_khz=0, criterion=1e-2)
        for name in ("dab", "dvbt2-v21")
    )
    with pytest.raises(ValueError, match="in common"):
        campaigns.compare(one, other)


def test_other_weights_on_the_same_curves_are_a_change(monkeypatch):
    one, ten = (
        search_with(monkeypatch, lambda _, db: falling(0, 1)(db), offset_khz=0, nets=n)
        for n in (1, 10)
    )
    assert campaigns.compare(one, ten).changed


def test_results_with_and_without_strata_of_fades_are_compared_by_their_thresholds(monkeypatch):
    def results(through_db, **channel):
        return search_with(
            monkeypatch,
            lambda at, db: falling(through_db, 1)(db) if at else 0,
            offset_khz=0,
            effort="quick",
            **channel,
        )

    fading = results(3, channel="tu6")
    assert not campaigns.compare(results(3), fading).changed
    assert campaigns.compare(results(8), fading).changed
