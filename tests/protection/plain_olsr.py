"""The network's protocol in sets and dictionaries: the slow twin of its kernel."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components


def choose_relays(node, offers, coverage):
    """`offers` maps each neighbour to the neighbours that it advertised."""
    offers = {other: offers[other] - offers.keys() - {node} for other in sorted(offers)}
    ways = {far: {n for n in offers if far in offers[n]} for far in set().union(*offers.values())}
    relays = {min(way) for way in ways.values() if len(way) == 1}
    for level in range(1, coverage + 1):
        while left := {
            far for far, way in ways.items() if len(way & relays) < min(level, len(way))
        }:
            scores = {n: (len(offers[n] & left), len(offers[n])) for n in offers if n not in relays}
            relays.add(max(scores, key=scores.get))
    return relays


def simulate(losses_db, max_loss_db, events, hold_s, coverage):
    nodes = range(losses_db.shape[1])
    hellos = [{} for _ in nodes]  # by sender: (expiry, whom it heard, its neighbours)
    served = [{} for _ in nodes]  # by sender: expiry
    results = []
    for now, step, sender, is_packet in zip(*events, strict=True):
        links = losses_db[step].astype(float) <= max_loss_db

        def fresh(node, now=now):
            return {other: hello for other, hello in hellos[node].items() if hello[0] > now}

        def neighbours(node):
            return {other: hello[2] for other, hello in fresh(node).items() if node in hello[1]}

        if not is_packet:
            offers = neighbours(sender)
            hello = (now + hold_s, set(fresh(sender)), set(offers))
            relays = choose_relays(sender, offers, coverage)
            for other in np.flatnonzero(links[sender]):
                hellos[other][sender] = hello
                if other in relays:
                    served[other][sender] = now + hold_s
            continue
        reached, decided, queue = {sender}, {sender}, [sender]
        for relay in queue:
            for other in np.flatnonzero(links[relay]):
                reached.add(other)
                if other not in decided and relay in neighbours(other):
                    decided.add(other)
                    if served[other].get(relay, -math.inf) > now:
                        queue.append(other)
        _, parts = connected_components(links)
        results.append([len(reached) - 1, np.sum(parts == parts[sender]) - 1, len(queue)])
    return results
