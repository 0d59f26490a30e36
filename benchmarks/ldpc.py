"""The LDPC decoder (64800, rate 2/3) against xdsopl/LDPC and against sum-product, on one core.

python -m benchmarks.ldpc [--peer PATH_TO_TESTBENCH] [--floor-words 100000]

For AVX2 on a machine that has more, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx2.
"""

import argparse
import functools
import re
import subprocess
import time

import numpy as np

import campaigns
from phy.dvbt2 import coding
from phy.dvbt2.constellation import Constellation
from phy.fec.ldpc_decoder import QUICK, STEPS_PER_LLR, LdpcDecoder
from phy.numerics.jit import vector_bits
from tests.phy import plain_ldpc

CODE = coding.ldpc_code("normal", "2/3")
PEER_ITERATIONS = 25  # compiled into the peer


def received(modulation, snr_db, words, dtype):
    """Packed information, and its LLRs in group order."""
    rng, constellation = np.random.default_rng(1), Constellation(modulation, rotated=False)
    information = rng.integers(0, 256, (words, CODE.information_bits // 8), np.uint8)
    cell_words = coding.cell_words(information, "normal", "2/3", modulation)
    places = np.arange(cell_words.size, dtype=np.uint32).reshape(cell_words.shape)
    cells, noise_power = np.empty(places.size, np.complex64), 10 ** (-snr_db / 10)
    constellation.map(cell_words, places, cells)
    cells += np.sqrt(noise_power / 2) * rng.standard_normal(2 * cells.size, np.float32).view(
        np.complex64
    )
    scaling = {"steps_per_llr": STEPS_PER_LLR, "limit_steps": 48} if dtype is np.int8 else {}
    llrs = constellation.demap(cells, np.float32([1 / noise_power]), places, dtype=dtype, **scaling)
    ordered = np.empty((words, CODE.length), dtype)
    index = coding.cell_bit_index("normal", "2/3", modulation)
    ordered[:, index] = llrs[:, constellation.llr_index(len(index))]
    return information, ordered


def peer_us_per_word(peer, snr_db, words):
    """By the peer's own clock, which covers decoding alone."""
    command = [peer, str(snr_db), "T2", "A3", "QPSK", str(words)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return 1e3 * CODE.information_bits / int(re.search(r"(\d+) kilobit", log)[1])


def compare(name, decode, peer, snr_db, words):
    """The best of seven runs of each, taken in turn."""
    ours_us, theirs_us = [], []
    for _ in range(7):
        start = time.process_time()
        decode()
        ours_us.append(1e6 * (time.process_time() - start) / words)
        theirs_us.append(peer_us_per_word(peer, snr_db, words) if peer else 0)
    ours, theirs = min(ours_us), min(theirs_us)
    against = f", peer {theirs:.0f} us, ratio {theirs / ours:.1f}" if peer else ""
    print(f"{name}: {ours:.0f} us{against}")


def speed(peer):
    decoder, words = LdpcDecoder(CODE), 128
    print(f"Our vectors have {vector_bits()} bits. The peer's have 256 if it was built for AVX2.")
    # Below the threshold neither decoder ever stops early.
    _, llrs = received("QPSK", 2.4, words, np.int8)
    packed = np.empty((words, CODE.information_bits // 8), np.uint8)
    rule = QUICK._replace(iterations=PEER_ITERATIONS, stalls=10**6)
    run = functools.partial(decoder.run, llrs, np.int8, rule, packed)
    assert (run()[1] == PEER_ITERATIONS).all()
    compare(f"A codeword for {PEER_ITERATIONS} iterations", run, peer, 2.4, words)
    for snr_db in (3.3, 4, 6):
        information, llrs = received("QPSK", snr_db, words, np.int8)
        decode = functools.partial(decoder.decode, llrs)
        assert (decode() == information).all()
        compare(f"A decoded codeword, QPSK at {snr_db} dB", decode, peer, snr_db, words)


def threshold_db(failed_share, low_db, high_db):
    """Where half of the codewords fail."""
    for _ in range(6):
        middle_db = (low_db + high_db) / 2
        low_db, high_db = (
            (middle_db, high_db) if failed_share(middle_db) > 0.5 else (low_db, middle_db)
        )
    return (low_db + high_db) / 2


def threshold():
    def ours(snr_db):
        information, llrs = received("256QAM", snr_db, 64, np.int8)
        return np.mean((LdpcDecoder(CODE).decode(llrs) != information).any(axis=1))

    def sum_product(snr_db):
        information, llrs = received("256QAM", snr_db, 16, np.float32)
        bits = plain_ldpc.sum_product(CODE.natural_order(llrs), "normal", "2/3")
        return np.mean(
            (np.packbits(bits[:, : CODE.information_bits], axis=1) != information).any(axis=1)
        )

    ours_db, ideal_db = threshold_db(ours, 17.4, 18.4), threshold_db(sum_product, 17.4, 18.4)
    print(
        f"256-QAM threshold: {ours_db:.2f} dB, sum-product {ideal_db:.2f} dB, loss {ours_db - ideal_db:.2f} dB"
    )


def floor(words):
    result = campaigns.ber(victim="dvbt2-v21", snr_db=19.0, bits=words * 43040)
    inner = result.stages["inner"]
    print(
        f"V21 at 19.0 dB: {inner['block_errors']} of {inner['blocks']} codewords fail LDPC, {result.block_errors} BCH too"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="the testbench program of xdsopl/LDPC, built elsewhere")
    parser.add_argument("--floor-words", type=int, default=100_000)
    arguments = parser.parse_args()
    speed(arguments.peer)
    threshold()
    floor(arguments.floor_words)
