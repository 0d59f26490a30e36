"""Slow LDPC decoders on the parity-check matrix as the standard defines it."""

import functools

import numba
import numpy as np

from phy.dvbt2.tables import table


@functools.cache
def checks(frame, rate):
    """The bits of each check, in the standard's order."""
    entry = table("ldpc")[frame][rate]
    k, count = entry["K_ldpc"], entry["N_ldpc"] - entry["K_ldpc"]
    found = [[k + m - 1, k + m] if m else [k] for m in range(count)]
    for group, addresses in enumerate(entry["rows"]):
        for address in sorted(addresses):
            for j in range(360):
                found[(address + j * entry["Q"]) % count].append(360 * group + j)
    return found


def offset_min_sum(sizes):
    weakest, second = np.sort(sizes)[:2]
    return np.where(sizes == weakest, second - 1, weakest - 1 - (second - weakest < 2))


def approximate_min_star(sizes, rounded, reach):
    def box_plus(a, b):
        correction = (max(reach - abs(a - b), 0) - max(reach - a - b, 0)) / 4
        return max(min(a, b) - (np.floor(correction + 0.5) if rounded else correction), 0)

    weakest, rest = sizes[0], 1e9
    for size in sizes[1:]:
        weakest, rest = min(weakest, size), box_plus(rest, max(weakest, size))
    return np.where(sizes == weakest, rest, box_plus(rest, weakest))


def layered(llrs, frame, rate, iterations, rule):
    """The kernel's schedule, check by check: the checks of a layer see the same beliefs."""
    rows, layers = checks(frame, rate), table("ldpc")[frame][rate]["Q"]
    beliefs, messages = llrs.astype(float), [np.zeros(len(row)) for row in rows]
    for _ in range(iterations):
        for layer in range(layers):
            before = beliefs.copy()
            for m in range(layer, len(rows), layers):
                incoming = before[rows[m]] - messages[m]
                signs = np.where(incoming < 0, -1, 1)
                new = signs.prod() * signs * np.maximum(rule(np.abs(incoming)), 0)
                np.add.at(beliefs, rows[m], new - messages[m])
                messages[m] = new
    return beliefs < 0


def sum_product(llrs, frame, rate, iterations=50):
    """Layered belief propagation in float64, on natural-log ratios [word, bit]."""
    rows, layers = checks(frame, rate), table("ldpc")[frame][rate]["Q"]
    rows = [rows[m] for layer in range(layers) for m in range(layer, len(rows), layers)]
    starts, bits = np.cumsum([0, *map(len, rows)]), np.concatenate(rows)
    return np.array([_propagate(word.astype(float), starts, bits, iterations) < 0 for word in llrs])


@numba.njit
def _propagate(beliefs, starts, bits, iterations):
    messages, terms = np.zeros(len(bits)), np.zeros(len(bits))
    for _ in range(iterations):
        unsatisfied = 0
        for check in range(len(starts) - 1):
            product = 1.0
            for edge in range(starts[check], starts[check + 1]):
                beliefs[bits[edge]] -= messages[edge]
                terms[edge] = np.tanh(beliefs[bits[edge]] / 2) or 1e-12
                product *= terms[edge]
            unsatisfied += product < 0
            for edge in range(starts[check], starts[check + 1]):
                others = min(max(product / terms[edge], 1e-14 - 1), 1 - 1e-14)
                messages[edge] = 2 * np.arctanh(others)
                beliefs[bits[edge]] += messages[edge]
        if not unsatisfied:
            break
    return beliefs
