"""Splitting against brute force, at the SIR where splitting finds so many events an hour.

python -m benchmarks.rare_events [--events 30] [--workers N] [CASE ...]

Brute force is `coexsim ber` with another seed: plain batches in time, and nothing conditioned on.
"""

import argparse
import tempfile

import campaigns
from phy.victims import VICTIMS

DAB = {"victim": "dab", "snr_db": 12.5}
V21 = {"victim": "dvbt2-v21", "snr_db": 22.3}
CASES = {
    "dab-hq2": (DAB | {"interferer": "hq2", "receiver": "blind"}, 1),
    "v21-saturn-blind": (V21 | {"interferer": "saturn", "receiver": "blind"}, 100),
}


def compare(name, events, workers):
    case, rate = CASES[name]
    mode = VICTIMS[case["victim"]].mode
    study = case | {"measure": "hopping", "criterion": f"events-{rate}"}
    with tempfile.TemporaryDirectory() as folder:
        results = campaigns.run({"study": study}, folder, effort="quick", workers=workers)
    row = results.distances()[0]
    assert results.cases[0].estimations
    split_s = sum(batch.cpu_seconds for *_, point in results.ledger for batch in point.values())
    bits = events / rate * 3600 / mode.services * mode.net_rate_bps * 1.1
    plain = campaigns.ber(**case, sir_db=row["required_sir_db"], bits=bits, seed=2, workers=workers)
    rates = [
        "{:.3g} ({:.3g} to {:.3g})".format(
            *(each[f"events_per_hour{end}"] for end in ("", "_low", "_high"))
        )
        for each in (row, plain.outages)
    ]
    print(
        f"{name} at {row['required_sir_db']:.1f} dB: splitting {rates[0]} in {split_s:.0f} s, "
        f"brute force {rates[1]} in {plain.cpu_seconds:.0f} s",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--events", type=float, default=30, help="that brute force should see")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    for name in arguments.cases:
        compare(name, arguments.events, arguments.workers)
