import numpy as np

import campaigns
from phy.dab import superframes
from phy.fec import reed_solomon
from tests.phy.dab_vectors import INPUTS
from tests.support import SHARED, needs_shared

CODED = INPUTS[0].reshape(8, 1440)  # eight superframes from ODR-AudioEnc


def starts_in(data):
    offsets = int.from_bytes(data[3:11].tobytes())
    return [11, *((offsets >> 52 - 12 * n) & 0xFFF for n in range(5)), 1320]


def resealed(data, starts):
    blank = data.copy()
    blank[: starts[0]] = 0
    for end in starts[1:]:
        blank[end - 2 : end] = 0
    return superframes.seal(blank[None], starts, flags=int(data[2]))[0]


def test_header_check_words_and_parity_match_odr():
    np.testing.assert_array_equal(superframes.protect(CODED[:, :1320]), CODED)
    for data in CODED[:, :1320]:
        np.testing.assert_array_equal(resealed(data, starts_in(data)), data)


@needs_shared
def test_the_layout_with_three_access_units_matches_odr():
    vectors = np.load(SHARED / "standards/dab/golden_dabplus.npz")
    np.testing.assert_array_equal(
        superframes.protect(vectors["kbps48_data"]), vectors["kbps48_coded"]
    )
    for data, starts in zip(vectors["kbps48_data"], vectors["kbps48_au_start"], strict=True):
        np.testing.assert_array_equal(resealed(data, starts.tolist()), data)


def test_five_wrong_bytes_are_corrected_and_more_are_left(rng):
    messages = rng.integers(0, 256, (900, 110), np.uint8)
    words, counts = reed_solomon.encode(messages), np.arange(900) % 9
    for word, count in zip(words, counts, strict=True):
        word[rng.choice(120, count, replace=False)] ^= rng.integers(1, 256, count, np.uint8)
    decoded = reed_solomon.decode(words)
    np.testing.assert_array_equal(decoded[counts <= 5], messages[counts <= 5])
    assert np.mean((decoded == words[:, :110]).all(axis=1)[counts > 5]) > 0.99


def test_a_burst_is_spread_over_the_codewords():
    damaged = CODED.copy()
    damaged[:, 200:260] ^= 0xFF
    np.testing.assert_array_equal(superframes.correct(damaged), CODED[:, :1320])


def test_a_bad_header_loses_every_access_unit():
    sent, starts = CODED[:3, :1320], superframes.unit_starts(96, 6)
    decoded = sent.copy()
    decoded[1, [starts[2], starts[3] - 1, 1319]] ^= 1
    decoded[2, 4] ^= 1
    assert superframes.lost_units(sent, decoded, starts).tolist() == [0, 2, 6]


def test_the_outer_code_cleans_up_what_viterbi_leaves():
    good, bad = (
        campaigns.ber(victim="dabplus", snr_db=snr_db, bits=bits)
        for snr_db, bits in ((6, 1e7), (4, 1))
    )
    plain, inner = campaigns.ber(victim="dab", snr_db=6), good.stages["inner"]
    assert max(plain.bep_low, inner["bep_low"]) < min(plain.bep_high, inner["bep_high"])
    assert (good.bit_errors, good.stages["access-units"]["bep"]) == (0, 0)
    assert bad.stages["access-units"]["bep"] > 0.9
