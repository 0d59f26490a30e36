"""The Viterbi decoder against GNU Radio's cc_decoder and against floating point, on one core.

    python -m benchmarks.viterbi [--peer-python /usr/bin/python3]

The peer is timed on its own rate 1/2 code of the same length, without converting its input.
"""

import argparse
import subprocess

import numpy as np

from benchmarks.ldpc import least_seconds
from phy.dab.protection import profile
from phy.fec import convolutional

BITS = 2304
PEER = f"""
import time
import numpy as np
from gnuradio import blocks, fec, gr
words, size = 40_000, 2 * ({BITS} + 6)
soft = np.random.default_rng(1).integers(0, 256, 64 * size).tolist()
sink = blocks.null_sink(1)
decoder = fec.decoder(fec.cc_decoder.make({BITS}, 7, 2, [79, 109], 0, 0, fec.CC_TERMINATED, False), 1, 1)
def seconds(*chain):
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(soft, True), blocks.head(1, words * size), *chain)
    start = time.process_time()
    graph.run()
    return time.process_time() - start
print(words * {BITS} / (min(seconds(decoder, sink) for _ in range(3)) - seconds(sink)))
"""


def received(ebn0_db, groups):
    """Packed bits and soft bits of EEP 3-A over BPSK, with a clean level of 1."""
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (BITS, groups, convolutional.LANES), np.uint8)
    coded = convolutional.encode(bits)
    sent = profile("EEP 3-A", 96).puncture(np.arange(len(coded)))
    soft = np.zeros(coded.shape, np.float32)
    noise = rng.standard_normal((len(sent), *bits.shape[1:]), np.float32)
    soft[sent] = 1 - 2 * coded[sent].astype(np.float32) + 10 ** (-ebn0_db / 20) * noise
    return np.packbits(bits.reshape(BITS, -1).T, axis=1), np.ascontiguousarray(soft.swapaxes(0, 1))


def quantised(soft, clip_level):
    return np.rint(np.clip(soft / clip_level, -1, 1) * convolutional.SOFT_LIMIT).astype(np.int16)


def speed(peer_python):
    soft = quantised(
        received(3, 6)[1], 2
    )  # one batch of the link; the peer's input is in cache too
    ours = (
        50
        * soft.shape[0]
        * convolutional.LANES
        * BITS
        / least_seconds(lambda: [convolutional.decode(soft) for _ in range(50)])
    )
    line = f"int16: {ours / 1e6:.0f} Mbit/s"
    if peer_python:
        theirs = float(
            subprocess.run([peer_python, "-c", PEER], capture_output=True, check=True).stdout
        )
        line += f", cc_decoder {theirs / 1e6:.0f} Mbit/s, ratio {ours / theirs:.1f}"
    print(line)


def loss():
    """From the two decoders' errors on the same noise, and the slope of the curve."""

    def errors(ebn0_db, prepare):
        packed, soft = received(ebn0_db, 200)
        return np.bitwise_count(convolutional.decode(prepare(soft)) ^ packed).sum()

    floats = errors(3.3, lambda soft: soft)
    per_db = np.log(errors(3.0, lambda soft: soft) / floats) / 0.3
    loss_db = np.log(errors(3.3, lambda soft: quantised(soft, 4)) / floats) / per_db
    print(
        f"int16 against float32 at a BEP of {floats / (200 * convolutional.LANES * BITS):.1e}: {loss_db:.3f} dB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python that can import gnuradio")
    speed(parser.parse_args().peer_python)
    loss()
