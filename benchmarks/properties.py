"""Random campaigns on the real link, checked for answers that are too short.

    python -m benchmarks.properties [FIRST_SEED [COUNT]]

Each line is one claim: that a case needs at least the SIR of one that does less harm, that a row is
the same in company, or that plain batches agree with an interval. A claim is broken when the two
intervals do not meet. "gap" is by how much the estimates are the wrong way round.
"""

import math
import random
import sys
import time

import campaigns
from campaigns.statistics.ledger import Ledger
from tests.campaigns.real_link import SMALL, rows, shortfall_db


def draw(rng):
    """A study of one case with a hopper, and the names that it uses."""
    victim = rng.choice(["dab", "dab", "dabplus", "small", "small"])
    emitter = {
        "bandwidth_khz": rng.choice([3, 25, 25, 100, 400, 3000]),
        "power_w": 20,
        "dwell_ms": rng.choice([0.6, 10, 200]),
        "band_mhz": rng.choice([[225, 400], [220, 250], [228.2, 260]]),
    }
    receiver = {
        "base": rng.choice(["blind", "clipped", "clipped", "aware"]),
        "selectivity_db": rng.choice([70, 70, 35]),
    }
    channel = rng.choice(["awgn"] * 4 + ["p1", "sfn", "f1"])
    study = {
        "victim": victim,
        "snr_db": rng.choice([10, 13, 20]) + 3 * (channel in ("p1", "sfn")),
        "interferer": "own",
        "receiver": "own",
        "channel": channel,
        "mask": rng.choice(["shoulder", "shoulder", "none", "floor"]),
        "waveform": rng.choice(["noise", "noise", "noise", "cw", "gmsk"]),
        "injection": rng.choice(["waveform", "waveform", "carrier"]),
        "criterion": rng.choice([1e-4, 1e-3, 1e-2] + ["qef"] * 2 * (victim == "small")),
    }
    return study, {"emitters": {"own": emitter}, "receivers": {"own": receiver}}


def orderings(rng, study, settings):
    """(claim, the row that must need more, the other)."""
    worst, mean = rows(study, **settings)
    yield "worst >= mean", worst, mean
    half_khz = 3400 if study["victim"] == "small" else 780
    low_khz = 1e3 * (settings["names"]["emitters"]["own"]["band_mhz"][0] - worst["centre_mhz"])
    offsets_khz = [
        round(rng.uniform(max(low_khz, -half_khz), max(half_khz, low_khz) * 1.1), 2)
        for _ in range(4)
    ]
    for fixed in rows(study | {"offset_khz": offsets_khz}, **settings):
        yield f"worst >= {fixed['offset_khz']} kHz", worst, fixed
    measure, nets = rng.choice(["worst", "mean", "hopping"]), rng.choice([2, 3, 6])
    one, more = rows(study | {"measure": measure, "nets": [1, nets]}, **settings)
    yield f"{measure}: {nets} nets >= 1", more, one
    if measure != "worst":
        (seldom,) = rows(study | {"measure": measure, "duty_cycle": 0.2}, **settings)
        yield f"{measure}: duty 1 >= 0.2", one, seldom
    (alone,) = rows(study | {"measure": "mean"}, **settings | {"ledger": None})
    yield "alone == in company", alone, rows(study | {"measure": "mean"}, **settings)[0]


def coverage(rng, study, settings):
    """(claim, whether plain batches of another seed contradict that end of the interval)."""
    study, names = study | {"criterion": 2e-3, "channel": "awgn"}, SMALL | settings["names"]
    if rng.random() < 0.5:
        study |= {
            "channel": rng.choice(["ra4", "ra6", "tu6"]),
            "doppler_hz": rng.choice([0, 1, 10, 60]),
            "snr_db": 30,
            "offset_khz": 0,
        }
    (row,) = rows(study | {"measure": "worst" if "offset_khz" in study else "hopping"}, **settings)
    for end in ("low", "high"):
        if (sir_db := row[f"required_sir_{end}_db"]) is not None:
            point = {key: value for key, value in study.items() if key != "criterion"}
            bits = 5e7 if study["victim"] != "small" else 3e7 if "offset_khz" in study else 1e8
            plain = campaigns.ber(campaign=names, sir_db=sir_db, bits=bits, seed=77, **point)
            wrong = plain.bep_high < 2e-3 if end == "low" else plain.bep_low > 2e-3
            yield (
                f"{study['channel']} {study.get('doppler_hz', 'hopping')} {end} end {sir_db}: plain BEP {plain.bep:.1e}",
                wrong,
            )


def check(seed):
    rng, start = random.Random(seed), time.monotonic()
    study, names = draw(rng)
    settings = {"names": names, "seed": seed, "ledger": Ledger()}
    print(seed, study, names, flush=True)
    for claim, more, less in orderings(rng, study, settings):
        broken = more != less if "==" in claim else shortfall_db(more, less) > 0
        sirs_db = [
            math.nan if row["required_sir_db"] is None else row["required_sir_db"]
            for row in (more, less)
        ]
        print(
            f"  {'BROKEN' if broken else 'holds '} {claim}: {sirs_db[0]:.1f}, {sirs_db[1]:.1f}, gap {sirs_db[1] - sirs_db[0]:.1f}",
            flush=True,
        )
    for claim, broken in coverage(rng, study, settings):
        print(f"  {'BROKEN' if broken else 'holds '} {claim}", flush=True)
    print(f"  {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    first, count = [*map(int, sys.argv[1:]), *(0, 20)[len(sys.argv) - 1 :]]
    for seed in range(first, first + count):
        check(seed)
