"""Forecasts against plain counting, in cases that a seed draws.

python -m benchmarks.forecasts LOG [--seeds 0 30] [--workers N]

Each case is counted with another seed, at its estimate and at its interval's upper end, for as long
as the criterion would give 20 events or more. LOG gets a line for each, and a new run goes on from it.
"""

import argparse
import json
import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from campaigns.definition.campaign_file import load_campaign
from campaigns.definition.effort import EFFORTS
from campaigns.engine import pools, scheduler
from campaigns.engine.batch_job import Job
from campaigns.engine.case_search import Search
from campaigns.engine.forecast_settings import PairedCounts
from campaigns.results.answers import answer
from campaigns.statistics.counts import TAIL, bit_error_probability
from campaigns.statistics.inference import method_of
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.rates import UNIT, signed_mean

EVENTS = {"dab": 20, "fading": 100, "dvbt2": 20}  # that the criterion would give in a count
ABOVE_DB = {"awgn": 0, "f1": 1, "p1": 8, "tu6": 2, "ra6": 6}  # the C/N that DAB needs besides
# V21's code and constellation in a quarter of its width, since a count of V21 takes ten minutes.
NAMES = {"victims": {"dvbt2-narrow": {"base": "dvbt2-v21", "bandwidth_mhz": 1.7, "fft": "8K"}}}
T2_SNRS_DB = {"awgn": (20, 26), "f1": (21, 27), "p1": (24, 30), "tu6": (34, 40)}


def drawn_case(seed):
    """One in five is DVB-T2, whose counts take far longer, and one in five is DAB in fading."""
    rng = np.random.default_rng(seed)

    def one_of(*values):
        return values[rng.integers(len(values))]

    case = {
        "victim": one_of("dab", "dabplus"),
        "receiver": one_of("clipped", "aware", "sdr", "planning", "robust"),
        "channel": one_of("awgn", "awgn", "f1", "p1"),
        "criterion": one_of("events-10", "events-100", "events-100"),
    }
    if seed % 5 == 2:
        case |= {"channel": one_of("tu6", "tu6", "ra6"), "doppler_hz": one_of(5, 10, 25, 60)}
        case["criterion"] = "added-100"
    case["snr_db"] = round(rng.uniform(11, 20) + ABOVE_DB[case["channel"]], 1)
    if seed % 5 == 0:
        channel = one_of(*T2_SNRS_DB)
        case |= {"victim": "dvbt2-narrow", "channel": channel, "criterion": "events-100"}
        case["receiver"] = one_of("clipped", "clipped", "aware", "sdr", "planning")
        case["snr_db"] = round(rng.uniform(*T2_SNRS_DB[channel]), 1)
        case |= {"doppler_hz": 3} if channel == "tu6" else {}
    if rng.random() < 0.5:
        hopper = {"interferer": one_of("saturn", "saturn", "hq2"), "nets": one_of(1, 1, 2, 4)}
        return case | hopper | {"measure": "hopping"}
    return case | {
        "interferer": one_of("marlin-25", "marlin-100", "marlin-300", "marlin-500"),
        "waveform": one_of("noise", "noise", "gmsk", "cw"),
        "offset_khz": round(rng.uniform(-800, 800), 1),
    }


def searched(study, pool, seed=1):
    (plan,) = load_campaign(NAMES | {"seed": seed, "study": study}).plans
    search = Search(plan, ledger := Ledger(), EFFORTS["quick"])
    scheduler.drive([search.steps()], ledger, pool, lambda: None)
    return answer(search.case, ledger)


def counted(study, sir_db, pool):
    """Over the criterion, with its 95 % limits. Nothing is conditioned on or weighted."""
    (plan,) = load_campaign(NAMES | {"seed": 2, "study": study}).plans
    role = "parked" if "offset_khz" in study else f"hopping/{plan.case.nets}/any"
    spec, rule = plan.spec(role, (study.get("offset_khz", 0),)), plan.case.rule
    kind = "dvbt2" if "dvbt2" in study["victim"] else "fading" if spec.channel.fades else "dab"
    if rule.added_share:
        spec = replace(spec, settings=PairedCounts(least_batches=1, paired=True))

    def batches(numbers):
        futures = [pool.submit([Job(spec, sir_db, n, once=True)]) for n in numbers]
        return [future.result()[0].counts for future in futures]

    slots = batches([0])[0]["decoded"].bits / UNIT if rule.added_share else None
    slots = slots or batches([0])[0]["events"].bits
    found = batches(range(math.ceil(EVENTS[kind] / rule.bep / slots)))
    if not rule.added_share:
        rates = bit_error_probability([each["events"] for each in found], burst_bits=1)
        return [round(rate / rule.bep, 3) for rate in rates]
    events, calm = (
        np.array([each[stage].bit_errors / each[stage].bits for each in found])
        for stage in ("decoded", "calm-decoded")
    )
    allowed = max(rule.bep, rule.added_share * calm.mean())
    rates = signed_mean(events - calm, 1 / slots / len(found), TAIL)
    return [round(rate / allowed, 3) for rate in rates]


def judged(study, pool):
    start_s = time.process_time()
    found = searched(study, pool)
    row = {"study": study, "method": method_of(found.case), "status": found.threshold.status}
    row |= {"cpu_s": round(time.process_time() - start_s), "sir_db": found.threshold[1:]}
    if found.threshold.status == "found" and math.isfinite(found.threshold.high_db):
        row["at_estimate"] = counted(study, found.threshold.sir_db, pool)
        row["at_upper_end"] = counted(study, found.threshold.high_db, pool)
    return row


def summarise(rows):
    found = [row for row in rows if "at_estimate" in row]
    worse = sum(row["at_upper_end"][1] > 1 for row in found)
    ratios = np.percentile([row["at_estimate"][0] for row in found], [0, 50, 100]).round(2)
    print(f"{len(found)} of {len(rows)} cases have a threshold")
    print(f"significantly worse than the criterion at the upper end: {worse}")
    print(f"counted over the criterion at the estimate, least, median and most: {ratios}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument(
        "--seeds", type=int, nargs=2, default=(0, 30), help="the first, and the end"
    )
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    given.log.touch()
    with pools.local_pool(given.workers) as pool:
        for seed in range(*given.seeds):
            if seed not in {
                json.loads(line)["seed"] for line in given.log.read_text().splitlines()
            }:
                line = json.dumps({"seed": seed} | judged(drawn_case(seed), pool))
                with given.log.open("a") as log:
                    print(line, file=log)
                print(line, flush=True)
    summarise([json.loads(line) for line in given.log.read_text().splitlines()])
