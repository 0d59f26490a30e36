"""A broadcast transmitter as the interferer of `range` and `network`."""

import math

import numpy as np
import pytest

from protection.network import Network, Simulator
from protection.network.channel import TABLE_KM
from protection.network.neighbour import Neighbour

RANGE = "range --json --receiver-db 10 --exponent 4 --tx-height-m 100 --rx-height-m 100"
OWN = """
[masks.brick]
offset_khz = [0, 768, 768, 2768, 2768]
level_dbsd = [0, 0, -50, -50, -150]

[emitters.tower]
base = "dab"
mask = "brick"

[emitters.few]
base = "saturn"
hop_list_mhz = [227, 229, 250, 300]
"""


@pytest.fixture
def campaign(tmp_path):
    (tmp_path / "own.toml").write_text(OWN)
    return tmp_path / "own.toml"


def noise_db(km, mhz=227.36):
    """Of 1 kW over 1.536 MHz, through free space."""
    return 60 - 61.86 + 173.98 - 32.45 - 20 * math.log10(km * mhz)


def test_the_radio_loses_the_channels_that_the_mask_covers(cli, campaign):
    line = f"{RANGE} --interferer tower --rf-channel 12c --distance-km 40 --campaign {campaign}"
    found = cli(f"{line} --radio saturn").json
    assert 0 < noise_db(40) - 50 - 10 < 3  # so the shoulder costs some 16 % of the range
    assert found["lost_channels_pct"] == pytest.approx(100 * (2.36 + 2.768) / 175, abs=0.03)
    assert found["worst_range_fraction"] == pytest.approx(10 ** ((10 - noise_db(40)) / 40), 2e-3)
    assert found["range_fraction"] == pytest.approx(1)
    elsewhere = cli(f"{line} --radio saturn --freq-mhz 390").json
    for key in ("lost_channels_pct", "worst_range_fraction"):
        assert elsewhere[key] == pytest.approx(found[key])
    tolerant = cli(f"{line} --radio saturn --max-loss-pct 50").json
    assert tolerant["lost_channels_pct"] == pytest.approx(100 * (1.536 + 0.025) / 175, abs=0.03)
    assert cli(f"{line} --radio few").json["lost_channels_pct"] == 50
    fixed = cli(f"{line} --radio marlin-25 --freq-mhz 229").json
    assert fixed["transmitter_db"] == pytest.approx(noise_db(40, 229) - 50, abs=0.02)


@pytest.mark.parametrize(("name", "width_mhz"), [("dab", 1.536), ("dvbt2", 6.656)])
def test_a_built_in_broadcast_says_that_its_mask_is_assumed(cli, name, width_mhz):
    line = (
        f"{RANGE} --interferer {name} --interferer-mhz 300 --radio hq2 --distance-km 60 --power-w 1"
    )
    found = cli(line).json
    assert width_mhz < 1.75 * found["lost_channels_pct"] < 1.2 * width_mhz
    assert any("is an assumption" in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--radio saturn", "--interferer-mhz or --rf-channel"),
        ("--rf-channel 12B --offset-khz 0", "--rx-bandwidth-khz"),
        ("--rf-channel 14B --radio saturn", "--rf-channel"),
        ("--rf-channel 12B --radio marlin-25", "--offset-khz is required"),
        ("--rf-channel 12B --radio marlin-25 --freq-mhz 230 --offset-khz 0", "not all three"),
    ],
)
def test_an_unclear_range_is_refused(cli, options, words):
    assert words in cli(f"{RANGE} --interferer dab --distance-km 1 {options}").error


def test_a_distant_transmitter_is_noise_on_all_nodes_alike(cli, campaign):
    line = "network --json --nodes 12 --runs 10 --freq-mhz 229 --side-km 12"
    more = "--interferer tower --rf-channel 12C --interferer-model free-space"
    more += f" --interferer-at-km 0,400 --interferer-height-m 20000 --campaign {campaign}"
    more += " --interferer-power-w 1e6"
    total_db = 10 * math.log10(10 + 10 ** ((noise_db(400, 229) + 30 - 50) / 10))
    near = cli(f"{line} --noise-db 10 {more}").json["points"][0]
    quiet, noisy = cli(f"{line} --noise-db 10,{total_db}").json["points"]
    assert near["delivery"] == pytest.approx(noisy["delivery"], abs=0.02)
    assert near["delivery"] < quiet["delivery"] - 0.2
    assert "--interferer-at-km" in cli(f"{line} --interferer dab --rf-channel 12C").error


@pytest.mark.validation
def test_nodes_near_a_transmitter_are_deaf_but_still_heard():
    deafening = Neighbour(east_km=0.5, north_km=0.5, noise_db=np.where(TABLE_KM < 0.6, 99, -99))
    network = Network(nodes=40, shadowing_db=0, speed_m_s=0)
    simulator = Simulator(network, lambda km: 0 * km + 100, runs=100, neighbour=deafening)
    (found,) = simulator.deliveries(1, [10])
    assert found.delivery_low < 1 - math.pi * 0.6**2 / 4 < found.delivery_high
    assert simulator.largest_side_km(10).value < 0.2  # when a corner of the square comes near it
