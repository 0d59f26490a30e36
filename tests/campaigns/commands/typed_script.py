"""A user's script that calls every public function. It is type-checked, and never run."""

from pathlib import Path
from typing import assert_type

import campaigns
import propagation
import protection
from protection import noise_range, satellite


def assess_a_case() -> None:
    assert_type(campaigns.assess("example", output="memo").lost_people, float | None)
    assert_type(campaigns.inspect("towns.csv", plot="towns.png").kind, str)


def simulate_and_read() -> None:
    campaigns.serve("cases", port=0, on_ready=lambda serving: print(serving.link))
    assert_type(campaigns.init("case.toml"), campaigns.InitResult)
    assert_type(campaigns.run("case.toml", "out", effort="quick").complete, bool)
    assert_type(campaigns.read_results("out").basis.version, str | None)
    assert_type(campaigns.write_report("out").warnings[0].code, str)
    assert_type(campaigns.distances("out", power_w=[5, 20]).warnings[0].understates, bool)
    assert_type(campaigns.findings("out", scenario="ground")[0]["victim"], str)
    assert_type(campaigns.compare("out", "before", output="diff"), campaigns.Comparison)
    assert_type(campaigns.ber(victim="dab", snr_db=9, receiver="aware"), campaigns.BerResult)
    assert_type(campaigns.channels(interferer="saturn", output="plan").guard_khz, float | None)
    print(campaigns.catalogue().victims["dab"], campaigns.json_schema(campaigns.loss))
    with campaigns.reading_log():
        assert_type(campaigns.mask(Path("mask.csv"), at_khz=[5]), campaigns.MaskResult)


def draw_maps() -> None:
    assert_type(campaigns.zone(site=[(59, 15, 10, 1)], sir_db=9, cells=400).area_km2, float)
    assert_type(campaigns.coverage("example", clutter="urban").lost_km2, float)
    chance = campaigns.montecarlo("example", area=(36.6, -84.2, 1), tx_height_m=3, power_w=(1, 5))
    assert_type(chance.probability, float)
    assert_type(campaigns.track("example", "flight.csv", power_w=1), campaigns.TrackResult)


def use_the_bench() -> None:
    assert_type(campaigns.write_iq("air.cf32", victim="dab", frames=5).samples, int)
    assert_type(campaigns.receive("air.cf32", subchannel=1).mer_db, float | None)
    found = campaigns.measure("rx {iq} {out}", victim="dab", snr_db=20, interferer="saturn")
    assert_type(found.required_sir_db, float | None)


def add_up_budgets(link: satellite.Link) -> None:
    assert_type(campaigns.noise_range("vehicle", exponent=4).range_fraction, float)
    assert_type(campaigns.network("hilly-vhf", nodes=5).max_loss_pct, float)
    assert_type(campaigns.satlink("ku-trunk", time_pct=0.1).margin_db, float | None)
    assert_type(satellite.link_budget(link).margin_db, float)
    assert_type(satellite.look_angles(lat_deg=60, lon_deg=10, sat_lon_deg=-1).range_km, float)
    assert_type(satellite.footprint(beamwidth_deg=2).length_km, float)
    print(noise_range.total_noise_db(receiver_db=10, environment_db=20))
    print(noise_range.range_loss(receiver_db=10, environment_db=20, emi_db=18, exponent=4))
    print(noise_range.allowed_emi_db(receiver_db=10, max_loss_pct=5, exponent=4))


def follow_a_path() -> None:
    path = propagation.Path(freq_mhz=225, tx_height_m=15, rx_height_m=3, time_pct=10)
    assert_type(propagation.horizon_km(path), float)
    print(propagation.loss_db("p1812", path, 10), propagation.validity_warnings("p1812", path, 10))
    loss = campaigns.loss(model="p1812", distance_km=[10], tx_height_m=15, rx_height_m=3)
    assert_type(loss, campaigns.LossResult)
    answer = campaigns.distance(
        sir_db=9, wanted_dbm=-97, power_w=20, model="p1812", tx_height_m=15, rx_height_m=3
    )
    assert_type(answer.distance_km, float | None)
    plain = protection.distance(
        sir_db=9, wanted_dbm=-97, power_w=20, model="p1812", freq_mhz=225,
        tx_height_m=15, rx_height_m=3, time_pct=10,
    )  # fmt: skip
    assert_type(plain.distance_km, float | None)
