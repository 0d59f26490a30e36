"""Required SIRs with the simplifications of a rough model, to show where its figures come from.

    python -m benchmarks.simplified_link

DAB gets a random interleaver. DVB-T2 gets no rotation, ideal channel knowledge, and the criterion
that a few blocks can show: one codeword in ten fails.
"""

import numpy as np

import campaigns
from phy.dab import stages

NAMES = {"victims": {"plain": {"base": "dvbt2-v21", "rotation": False}}}
DAB = {"victim": "dab", "bits": 6e6}
DVBT2 = {"victim": "plain", "campaign": NAMES, "channel_knowledge": "ideal", "bits": 1e7}
NARROW = {"interferer": "marlin-25", "mask": "none"}


def required_sir_db(fails, settings):
    low_db, high_db = -30, 34
    for _ in range(7):
        middle_db = (low_db + high_db) / 2
        low_db, high_db = (
            (middle_db, high_db)
            if fails(campaigns.ber(sir_db=middle_db, **settings))
            else (low_db, middle_db)
        )
    return "harmless" if low_db == -30 else (low_db + high_db) / 2


def shuffle_dab_bits():
    ordered = stages.bit_pairs

    def shuffled(bits):
        return (
            np.random.default_rng(1)
            .permutation(ordered(bits).ravel())
            .reshape(*bits.shape[:-1], -1, 2)
        )

    stages.bit_pairs = shuffled


if __name__ == "__main__":
    shuffle_dab_bits()
    wide = {"interferer": "marlin-500", "mask": "none", "receiver": "genie", "injection": "carrier"}
    clipped = [NARROW | {"injection": injection} for injection in ("carrier", "waveform")]
    for case in (*clipped, wide):
        print(
            "dab",
            case,
            [
                required_sir_db(lambda r: r.bep > 5e-5, DAB | case | {"snr_db": db})
                for db in (8.5, 12.5)
            ],
        )
    for case in (*clipped, NARROW | {"receiver": "blind"}):
        found = [
            required_sir_db(lambda r: r.block_errors > r.blocks / 10, DVBT2 | case | {"snr_db": db})
            for db in (20.5, 22.3)
        ]
        print("dvbt2", case, found)
