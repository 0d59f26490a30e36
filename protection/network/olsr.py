"""Neighbour discovery and multipoint-relay flooding in the manner of OLSR.

A node knows only what HELLO messages told it. Sets of nodes are rows of 64-bit words.
"""

from typing import NamedTuple

import numpy as np

from propagation.jit import kernel

_ONE = np.uint64(1)


class Events(NamedTuple):
    """Transmissions in order of time: each is a HELLO, or the start of a broadcast packet."""

    times_s: np.ndarray
    steps: np.ndarray  # the channel sample that applies
    senders: np.ndarray
    is_packet: np.ndarray


@kernel
def simulate(
    losses_db: np.ndarray, max_loss_db: float, events: Events, hold_s: float, coverage: int
) -> np.ndarray:
    """Play the events in order, and return three counts for each packet, as [packet, count].

    They are the nodes that it reached, those that it could have reached, and its transmissions.
    """
    nodes = losses_db.shape[1]
    words = (nodes + 63) // 64
    # At [a, b], these say until when a counts b as heard, as a two-way neighbour, and as having
    # chosen a for a relay.
    heard, mutual, relaying = np.full((3, nodes, nodes), -np.inf)
    advertised = np.zeros((nodes, nodes, words), np.uint64)  # b's neighbours, as a last heard them
    neighbours = np.zeros(words, np.uint64)
    results = np.zeros((events.is_packet.sum(), 3), np.int64)
    packet = 0
    for event in range(len(events.times_s)):
        now, sender = events.times_s[event], events.senders[event]
        losses = losses_db[events.steps[event]]
        if events.is_packet[event]:
            reached, sent = _flood(losses, max_loss_db, sender, mutual, relaying, now)
            results[packet, 0] = reached
            results[packet, 1] = _reachable(losses, max_loss_db, sender)
            results[packet, 2] = sent
            packet += 1
            continue
        neighbours[:] = 0
        for other in range(nodes):
            if mutual[sender, other] > now:
                _add(neighbours, other)
        relays = choose_relays(sender, neighbours, advertised[sender], coverage)
        for other in range(nodes):
            if losses[sender, other] <= max_loss_db:
                heard[other, sender] = now + hold_s
                mutual[other, sender] = now + hold_s if heard[sender, other] > now else -np.inf
                for word in range(words):
                    advertised[other, sender, word] = neighbours[word]
                if relays[other]:
                    relaying[other, sender] = now + hold_s
    return results


@kernel
def choose_relays(
    node: int, neighbours: np.ndarray, advertised: np.ndarray, coverage: int
) -> np.ndarray:
    """Flag neighbours that together reach every node two hops away.

    Those that alone reach some node come first, and the rest are chosen greedily. A `coverage` of 2
    adds more, until two relays reach every node that two can reach.
    """
    nodes, words = advertised.shape
    candidates, count = np.empty(nodes, np.int64), 0
    for member in range(nodes):
        candidates[count] = member
        count += _has(neighbours, member)
    candidates = candidates[:count]
    relays = np.zeros(nodes, np.bool_)
    two_hop, several_ways, left = np.zeros((3, words), np.uint64)
    _add(two_hop, node)
    for word in range(words):
        once = twice = np.uint64(0)
        for other in candidates:
            twice |= once & advertised[other, word]
            once |= advertised[other, word]
        two_hop[word] = once & ~neighbours[word] & ~two_hop[word]
        several_ways[word] = two_hop[word] & twice
        for other in candidates:
            if advertised[other, word] & two_hop[word] & ~twice:
                relays[other] = True
    for level in range(coverage):
        for word in range(words):
            once = twice = np.uint64(0)
            for other in candidates:
                if relays[other]:
                    twice |= once & advertised[other, word]
                    once |= advertised[other, word]
            left[word] = several_ways[word] & ~(twice if level else once)
        _cover(left, two_hop, candidates, advertised, relays)
    return relays


@kernel
def _cover(
    left: np.ndarray,
    two_hop: np.ndarray,
    candidates: np.ndarray,
    advertised: np.ndarray,
    relays: np.ndarray,
) -> None:
    """Add relays until no node is left to reach.

    Each is the one that reaches most of the nodes left. In a tie, it reaches most nodes in all.
    """
    while left.any():
        best, best_score = 0, 0
        for other in candidates:
            if relays[other]:
                continue
            score = 0
            for word in range(len(left)):
                score += len(relays) * _size(advertised[other, word] & left[word])
                score += _size(advertised[other, word] & two_hop[word])
            if score > best_score:
                best, best_score = other, score
        relays[best] = True
        for word in range(len(left)):
            left[word] &= ~advertised[best, word]


@kernel
def _flood(
    losses_db: np.ndarray,
    max_loss_db: float,
    source: int,
    mutual: np.ndarray,
    relaying: np.ndarray,
    now: float,
) -> tuple[int, int]:
    """Flood one packet, and return how many other nodes it reached and how often it was sent.

    A node forwards only if the first copy from a two-way neighbour came from one that it serves.
    """
    nodes = len(losses_db)
    reached, decided = np.zeros((2, nodes), np.bool_)
    reached[source] = decided[source] = True
    queue, sent, queued = np.full(nodes, source), 0, 1
    while sent < queued:
        sender = queue[sent]
        sent += 1
        for other in range(nodes):
            if not decided[other] and losses_db[sender, other] <= max_loss_db:
                reached[other] = True
                if mutual[other, sender] > now:
                    decided[other] = True
                    if relaying[other, sender] > now:
                        queue[queued] = other
                        queued += 1
    return reached.sum() - 1, sent


@kernel
def _reachable(losses_db: np.ndarray, max_loss_db: float, source: int) -> int:
    # The front of `order` holds the nodes found so far, so only the rest are tried.
    order, done, found = np.arange(len(losses_db)), 0, 1
    order[0], order[source] = source, 0
    while done < found < len(order):
        for place in range(found, len(order)):
            if losses_db[order[done], order[place]] <= max_loss_db:
                order[found], order[place] = order[place], order[found]
                found += 1
        done += 1
    return found - 1


@kernel
def _add(members: np.ndarray, node: int) -> None:
    members[node >> 6] |= _ONE << np.uint64(node & 63)


@kernel
def _has(members: np.ndarray, node: int) -> bool:
    return bool(members[node >> 6] >> np.uint64(node & 63) & _ONE)


@kernel
def _size(word: np.uint64) -> int:
    # LLVM turns this loop into one instruction where the processor has it.
    count = 0
    while word:
        word &= word - _ONE
        count += 1
    return count
