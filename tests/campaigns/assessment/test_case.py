"""A whole case: who is counted, for how long, and under which conditions."""

import json

import numpy as np
import pytest
import shapely

import campaigns
from campaigns.assessment.case_file import read_case
from campaigns.assessment.decision import decide
from campaigns.assessment.judge import Demands, Judge
from campaigns.assessment.ratios import Ratios
from campaigns.assessment.region import map_region
from campaigns.assessment.restrictions import Ladders
from campaigns.assessment.search import Search
from campaigns.assessment.shelf import Shelf, shelf_for
from campaigns.assessment.tally import limit_of
from campaigns.assessment.whole_case import CaseStudy
from campaigns.inputs.elevation import read_elevation
from campaigns.options.case import MEASURES
from campaigns.options.common import Computing
from campaigns.storage.strict_json import plain
from protection.coverage.levels import Terrain
from protection.coverage.scene import in_turn
from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.stations import Stations
from protection.roaming.tracks import Track
from tests.campaigns.assessment.cases import SERVICE, TOWNS, at, link, radio, write_case

ANY_LOSS = {"lost_pct": 100}
ROAMING = radio(at=None, area=[*at(12), 5], positions=25, height_m=30)


def test_people_are_counted_once_across_services_and_receptions(assessed):
    receptions = SERVICE | {"reception": ["portable", "indoor"]}
    found = assessed(radio(), service=[receptions, receptions | {"name": "Twin"}], limit=ANY_LOSS)
    affected = [place for place in found.places if place["affected"]]
    assert found.lost_people == sum(TOWNS[place["name"]][2] for place in affected) > 0
    assert sum(each["lost"] for each in found.audiences) >= 2 * found.lost_people
    assert found.covered_people == sum(people for *_, people in TOWNS.values())


def test_radios_that_take_turns_are_one_net(assessed):
    def served_pct(*radios):
        found = assessed(*radios, limit=ANY_LOSS, towns={"Town": (16, 0, 1)}, region={"cells": 100})
        (budget,) = (each for each in found.place_budgets if each["name"] == "Town")
        return budget["still_served_pct"]

    near, far = link(at=at(16.3)), link(name="Far link", at=at(16.31))
    alone = served_pct(near)
    assert served_pct(near | {"count": 6, "nets": 1}) == alone
    assert served_pct(near | {"net": "A"}, far | {"net": "A"}) == alone
    assert served_pct(near | {"count": 2}) <= served_pct(near, far) < alone


@pytest.mark.validation
def test_minutes_are_the_time_that_a_radio_is_near(assessed, tmp_path):
    """It flies 100 km at an even speed, over a town on which it has a known reach."""
    towns, small = {"Town": (16, 0, 1)}, {"towns": {"Town": (16, 0, 1)}, "limit": ANY_LOSS}
    assert assessed(link(at=at(16, 0.2), hours=3), **small).most_minutes == pytest.approx(180)
    low_km, high_km = 0.2, 50.0
    for _ in range(8):
        middle_km = (low_km * high_km) ** 0.5
        is_lost = assessed(link(at=at(16, middle_km), height_m=200), **small).lost_people
        low_km, high_km = (middle_km, high_km) if is_lost else (low_km, middle_km)
    ends = [at(towns["Town"][0], km) for km in (-50, 50)]
    rows = [f"{time},{lat},{lon}" for time, (lat, lon) in zip(("9:00", "10:40"), ends, strict=True)]
    (tmp_path / "way.csv").write_text("\n".join(["time,lat,lon", *rows]))
    found = assessed(link(at=None, track="way.csv", height_m=200, positions=500), **small)
    assert 2 * low_km <= found.most_minutes <= 2 * high_km + 0.6
    assert found.most_dropouts > found.most_minutes / 60


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(3))
def test_more_power_radios_or_hours_never_give_fewer_people_or_looser_conditions(assessed, seed):
    rng = np.random.default_rng(seed)
    towns = {
        f"T{n}": (*rng.uniform(6, 14, 2).tolist(), int(rng.integers(1, 900))) for n in range(25)
    }
    usual = link(
        at=at(*rng.uniform(9, 11, 2).tolist()),
        height_m=200,
        power_w=20_000,
        hours=2,
        least_power_w=1e-6,
    )

    def figures(**more):
        found = assessed(usual | more, towns=towns, limit={"lost_people": 300, "measures": "power"})
        allowed_w = min([each.power_w for each in found.conditions], default=np.inf)
        return np.array([found.lost_people, found.lost_km2, found.most_minutes, -allowed_w])

    before = figures()
    assert before[0] > 300
    for more in {"power_w": 160_000}, {"count": 3}, {"hours": 9}:
        after = figures(**more)
        assert (after >= before).all(), more
        assert (after > before).any(), more


@pytest.mark.validation
@pytest.mark.parametrize("towns", [TOWNS, None], ids=["people", "area"])
def test_one_step_less_of_any_condition_breaks_the_limit(tmp_path, towns):
    limit = {"lost_people": 800} if towns else {"lost_pct": 1.5}
    in_band = link(freq_mhz=225.7, at=at(-9), height_m=20)
    case = read_case(
        write_case(tmp_path, ROAMING | {"power_w": 500}, in_band, towns=towns, limit=limit), {}
    )
    demands = Demands(Ladders(case), Ratios(shelf_for(case.vocabulary, no_library=False)))
    mapped = map_region(case, in_turn)
    judge = Judge(mapped.counted, demands)
    decision = decide(judge, mapped.weights, limit_of(mapped), None, lambda: None)

    def lost(conditions):
        """Without the search's memory."""
        return mapped.weights[judge.panel.joined(judge.affected(judge.shares(conditions)))].sum()

    search = Search(judge, mapped.weights, decision.limit, MEASURES)
    found = [each for measure in MEASURES for each in search.led_by(measure)]
    assert decision.conditions in found
    assert {knob.measure for each in found for knob in each.rungs} >= {"frequencies", "power"}
    assert any(each.barred for each in found)
    for conditions in found:
        assert lost(conditions) <= decision.limit
        looser = [conditions.at({knob: rung - 1}) for knob, rung in conditions.rungs.items()]
        looser += [
            conditions.admitting([(n, t)]) for n, own in conditions.barred.items() for t in own
        ]
        assert min(map(lost, looser)) > decision.limit
    costs = [each.cost for each in decision.alternatives]
    assert costs == sorted(costs)
    assert [each.recommended for each in decision.alternatives] == [True] + [False] * len(costs[1:])


def test_a_radio_anywhere_that_is_allowed_meets_the_limit(assessed, tmp_path, rng):
    """Points are drawn by themselves, and are not the positions that the search judged."""
    roaming = link(at=None, area=[*at(13), 5], positions=40, power_w=200)
    case = write_case(tmp_path, roaming, limit={"measures": "keep-out"})
    study = CaseStudy(read_case(case, {}), "case", Computing())
    found, sketch = study.answer()
    assert found.lost_people > 0 == found.lost_people_with_conditions
    lat_deg, lon_deg = Region.disc(*roaming["area"]).draw(600, rng)
    allowed = ~shapely.contains_xy(sketch.radios[0].keep_out, lon_deg, lat_deg)
    assert 1 - allowed.mean() == pytest.approx(found.conditions[0].cost, abs=0.06)
    rows = [f"{lat},{lon}" for lat, lon in zip(lat_deg[allowed], lon_deg[allowed], strict=True)]
    (tmp_path / "points.csv").write_text("\n".join(["lat,lon", *rows]))
    drawn = link(at=None, sites="points.csv", nets=1, power_w=200)
    assert assessed(drawn, limit=ANY_LOSS).lost_people == 0


def test_conditions_written_into_the_case_need_no_more(assessed):
    asked = link(freq_mhz=225.7, at=at(16, -3))
    (moved,) = assessed(asked, limit={"lost_people": 700, "measures": "frequencies"}).conditions
    assert abs(moved.freq_mhz - 225.648) > 0.768 + 0.25
    assert (
        assessed(asked | {"freq_mhz": moved.freq_mhz}, limit={"lost_people": 700}).conditions == []
    )
    limit = {"measures": "frequencies"}
    (gap,) = assessed(radio(at=at(16, -3)), limit=limit).conditions
    own = {"mine": {"base": "saturn", "exclude_mhz": [[224, gap.left_out_mhz[0][1] + 0.0249]]}}
    again = assessed(radio(at=at(16, -3), emitter="mine"), emitters=own, limit=limit)
    assert again.conditions == []


def test_no_channels_are_left_out_for_a_broadcast_that_is_not_harmed(assessed, tmp_path):
    """The second broadcast is 40 dB stronger, from the same mast."""
    (tmp_path / "strong.csv").write_text("lat,lon,height_m,erp_w\n59,15,200,5e6\n")
    limit, patrol = {"measures": "frequencies"}, radio(at=at(16, -3))
    (alone,) = assessed(patrol, limit=limit).conditions
    weak = SERVICE | {"channel": "13C"}
    (both,) = assessed(patrol, service=[SERVICE, weak], limit=limit).conditions
    assert both.cost > alone.cost
    services = [SERVICE, weak | {"sites": "strong.csv"}]
    found = assessed(patrol, service=services, limit=limit)
    (gap,) = found.conditions
    assert (gap.left_out_mhz, gap.unguarded_mhz) == (alone.left_out_mhz, [234.208])
    assert found.lost_people_with_conditions == 0
    (tmp_path / "earlier.json").write_text(json.dumps(plain(found)))
    again = campaigns.assess(
        tmp_path / "case.toml", conditions=tmp_path / "earlier.json", output=tmp_path / "again"
    )
    assert (again.conditions, again.meets_limit) == (found.conditions, True)


def test_earlier_conditions_are_judged_again_and_may_fail(assessed, tmp_path, cli):
    first = assessed(ROAMING, limit={"lost_people": 800, "measures": ["keep-out", "frequencies"]})
    earlier = tmp_path / "earlier.json"
    earlier.write_text(json.dumps(plain(first)))

    def judged(*radios):
        path = write_case(tmp_path, *radios, limit={"lost_people": 800})
        return cli("assess", path, "--conditions", earlier, "-o", tmp_path / "again")

    assert "may transmit under" in judged(ROAMING).stdout
    assert judged(ROAMING | {"gain_dbi": 40}).stdout.startswith("Do not sign")
    assert "condition" in judged(ROAMING | {"name": "Other"}).error
    earlier.write_text("[]")
    assert "holds no conditions" in judged(ROAMING).error


@pytest.mark.parametrize(
    ("radios", "tables", "words"),
    [
        (
            [radio(), link(powr_w=3)],
            {},
            "[[radio]] 2: unknown key 'powr_w'; did you mean 'power_w'?",
        ),
        ([radio()], {"limits": {}}, "unknown key 'limits'; did you mean 'limit'?"),
        ([radio(at=None, track="gone.gpx")], {}, "[[radio]] 1: track: there is no file"),
        ([radio()], {"service": [SERVICE | {"sites": "gone.csv"}]}, "[[service]] 1: sites: there"),
        ([radio()], {"service": [SERVICE | {"channel": 12}]}, "channel must be a DAB block"),
        ([radio()], {"service": [SERVICE, SERVICE]}, "[[service]] 2: another is called"),
        ([radio()], {"region": {"terrain": "sample"}}, "[[radio]] 1: Patrol may be at 58.99"),
        ([radio(area=[59, 15, 2])], {}, "give one of at, sites, area and track, got at and area"),
        ([radio(height_m=None)], {}, "height_m is required"),
        ([radio(count=2, nets=3)], {}, "nets is 3, but there are only 2 radios"),
        ([radio(count=17)], {}, "at most 16 nets"),
        ([radio(hours=30)], {"period_hours": 24}, "period_hours is 24"),
        ([radio(net="A"), link(net="A")], {}, "need the same emitter"),
        ([link(freq_mhz=None)], {}, "freq_mhz is required"),
        ([radio()], {"limit": {"lost_people": -1}}, "[limit]: lost_people must be"),
        ([radio()], {"towns": None, "limit": {"lost_people": 5}}, "needs population"),
        ([radio()], {"erp_w": 1e-6}, "nobody has any of the services"),
        ([], {}, "at least one [[radio]]"),
        (
            [radio(at=at(16, -4.01))],
            {"limit": {"measures": "height"}},
            "[limit]: no conditions keep the loss to 0 people; under the strictest, 700 are "
            "affected, most by 'Patrol': allow more measures",
        ),
    ],
)
def test_a_faulty_case_gets_one_line_with_the_place_and_the_fix(
    cli, tmp_path, radios, tables, words
):
    error = cli("assess", write_case(tmp_path, *radios, **tables), "-o", tmp_path / "out").error
    assert "case.toml: " in error
    assert words in error
    assert not (tmp_path / "out").exists()


def write_track(path, *points, heading="time,lat,lon,altitude_m"):
    path.write_text("\n".join([heading, *(",".join(map(str, point)) for point in points)]))
    return path.name


def test_tracks_that_take_turns_add_their_minutes(assessed, tmp_path):
    ends = at(16, -3.99), at(16, -3.98)
    files = [
        write_track(
            tmp_path / f"{hour}.csv",
            *((f"{hour + n}:00", *end) for n, end in enumerate(ends)),
            heading="time,lat,lon",
        )
        for hour in (10, 14)
    ]
    for nets in 1, 2:
        found = assessed(link(at=None, track=files, nets=nets, positions=20), limit=ANY_LOSS)
        assert found.most_minutes == pytest.approx(120)


def test_heights_that_cannot_be_meant_are_not_taken_in_silence(assessed, tmp_path):
    def codes(*radios):
        found = assessed(*radios, limit=ANY_LOSS)
        return {warning.code for warning in found.warnings if warning.understates}

    flight = write_track(tmp_path / "up.csv", ("9:00", *at(5), 3000), ("9:10", *at(15), 3000))
    sunk = write_track(tmp_path / "down.csv", ("9:00", *at(5), -3), ("9:10", *at(15), 0))
    assert "track-heights-replaced" in codes(link(at=None, track=flight, positions=10))
    assert "track-raised" in codes(link(at=None, track=sunk, height_m=None, positions=10))
    assert "radio-far-away" in codes(link(at=at(13)[::-1]))
    with pytest.raises(ValueError, match="under the ground there"):
        assessed(
            link(at=[36.485, -84.24], height_m=None, altitude_m=500), region={"terrain": "sample"}
        )


def test_a_vehicle_is_judged_on_the_highest_ground_of_its_way():
    elevation = read_elevation("sample")
    way = Track(
        times_s=np.array([0, 3600]),
        lat_deg=np.array([36.47, 36.70]),
        lon_deg=np.array([-84.35, -84.15]),
        heights_m=np.full(2, 3.0),
        above_sea=False,
    )
    like = Site(lat_deg=0, lon_deg=0, height_m=3, power_w=1)
    stations = Stations.along(like, way, Terrain(elevation, None, shared=True), 20)
    judged_deg = np.array([(s.lat_deg, s.lon_deg) for own in stations.sites for s in own]).T
    top_m = elevation.heights_at_m(*way.stepped(5000)[1:3]).max()
    assert elevation.heights_at_m(*judged_deg).max() > top_m - 15


def test_the_memo_and_its_figures_list_the_columns_that_were_left(tmp_path):
    case = write_case(tmp_path, link(), limit=ANY_LOSS, region={"cells": 100})
    (tmp_path / "masts.csv").write_text("lat,lon,height_m,erp_w,<i>Owner\n59,15,200,500,Us\n")
    campaigns.assess(case, output=tmp_path / "out")
    inputs = json.loads((tmp_path / "out/assessment.json").read_text())["inputs"]
    assert [each["ignored"] for each in inputs] == [[], ["<i>Owner"]]
    assert "&lt;i&gt;Owner" in (tmp_path / "out/memo.html").read_text()


def test_the_starter_runs_once_it_has_its_sites(cli, tmp_path, monkeypatch, no_memo):
    monkeypatch.chdir(tmp_path)
    assert "coexsim assess case.toml" in cli("init --case").stdout
    assert "dab-sites.csv" in cli("assess case.toml").error
    header = "name,lat_deg,lon_deg,height_m,erp_w"
    (tmp_path / "dab-sites.csv").write_text(f"{header}\nMast,59.1,15,200,5000\n")
    assert cli("assess case.toml --dry-run --json").json["cases"] == []


def test_a_doubtful_file_is_warned_of_before_anything_is_simulated(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = write_case(tmp_path, link(), no_library=True, region={"population": "doubtful.csv"})
    rows = "A,59.01,15,700\nB,59.02,15,31\nShire,59.03,15,731\n"
    (tmp_path / "doubtful.csv").write_text(f"name,lat,lon,population\n{rows}")
    assert "sum of other rows" in cli("assess", case, "--dry-run").stderr
    assert len(cli("assess", case, "--dry-run", "--json").json["warnings"]) == 1

    def stop(*_):
        raise ValueError("stopped where the simulation begins")

    monkeypatch.setattr(Shelf, "simulate", stop)
    said = cli("assess", case).stderr
    assert said.index("sum of other rows") < said.index("stopped where the simulation begins")


def test_a_town_near_a_radio_is_not_passed_over_in_silence(assessed):
    def codes(towns, **changes):
        found = assessed(link(power_w=1e-6, **changes), towns=towns, limit=ANY_LOSS)
        assert found.lost_people == 0
        return {each.code for each in found.warnings} & {"radio-in-town", "unserved-near-radio"}

    city, remote = {"City": (4, 0, 50_000)}, {"Remote": (60, 0, 900)}
    assert codes(city | remote, at=at(5.5)) == {"radio-in-town"}
    assert codes(city | remote, at=at(58)) == {"unserved-near-radio"}
    assert codes(city | remote, at=at(13)) == set()


def test_a_listed_frequency_is_not_overridden(assessed, tmp_path):
    def listed_on(freq_mhz):
        lat_deg, lon_deg = at(13)
        (tmp_path / "own.csv").write_text(f"lat,lon,freq_mhz\n{lat_deg},{lon_deg},{freq_mhz}\n")
        return assessed(link(at=None, sites="own.csv"), limit=ANY_LOSS)

    with pytest.raises(ValueError, match=r"on 225\.648 MHz, but freq_mhz is 300"):
        listed_on(225.648)
    assert listed_on(300).lost_km2 == assessed(link(), limit=ANY_LOSS).lost_km2


def test_advice_about_the_terrain_names_a_key_of_the_case(assessed, tmp_path):
    head = "ncols 2\nnrows 2\nxllcorner 14\nyllcorner 58\ncellsize 1\n"
    (tmp_path / "land.asc").write_text(f"{head}1 2\n3 4\n")
    with pytest.raises(ValueError, match="terrain_crs"):
        assessed(link(), region={"terrain": "land.asc"})


def test_a_map_that_is_cut_off_is_told_of_although_the_towns_are_all_judged(assessed):
    whole, cut = (
        assessed(link(), region={"radius_km": radius_km}, limit=ANY_LOSS) for radius_km in (60, 3)
    )
    assert cut.lost_people == whole.lost_people
    assert "areas-cut-off" in {each.code for each in cut.warnings}
    assert "areas-cut-off" not in {each.code for each in whole.warnings}


@pytest.mark.parametrize(("other_mhz", "understates"), [(226, True), (227.36, False)])
def test_a_site_that_is_left_out_is_named_before_the_run(cli, tmp_path, other_mhz, understates):
    case = write_case(tmp_path, link())
    rows = f"A,59,15,200,500,225.648\nB,59.1,15,200,500,{other_mhz}\n"
    (tmp_path / "masts.csv").write_text(f"name,lat,lon,height_m,erp_w,freq_mhz\n{rows}")
    (warning,) = cli("assess", case, "--dry-run", "--json").json["warning_details"]
    assert (warning["code"], warning["understates"]) == ("other-networks", understates)
