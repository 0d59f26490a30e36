"""The answer to one question."""

from campaigns.report.memo import words
from campaigns.report.memo.blocks import Block, Heading, Items, Table, Verdict
from campaigns.report.names import criterion_words, plain_name
from campaigns.results.assessment import Assessment


def title(result: Assessment) -> str:
    victim = plain_name("victim", result.audiences[0]["victim"])
    return f"Protection distance between {words.emitter(result.radios[0])} and {victim}"


def answer(result: Assessment) -> list[Block]:
    (radio,), (audience,) = result.radios, result.audiences
    victim = plain_name("victim", audience["victim"])
    who = f"{victim} receiver {words.reception(audience['reception'])}"
    what = (
        words.emitter(radio)
        if radio["nets"] == 1
        else f"each of {radio['nets']} nets of {words.emitter(radio)}"
    )
    if result.distance_km is None:
        verdict = f"No distance within the path model's range protects a {who} from {what}."
    else:
        apart = words.distance(result.distance_km)
        verdict = f"Keep {what} {apart} from a {who}, at the edge of the coverage."
    inside, by_rate = result.inside or [], result.by_rate or []
    rows = [
        ("At the edge of the coverage", result.distance_km),
        *(
            (f"Where the broadcast is {e['stronger_db']:g} dB stronger", e["distance_km"])
            for e in inside
        ),
        *(
            (f"At the edge, allowing {e['events_per_hour']:g} dropouts an hour", e["distance_km"])
            for e in by_rate
        ),
    ]
    return [
        Verdict(verdict),
        Table(("Listener", "Distance"), [(text, words.distance(km)) for text, km in rows], [0]),
        Heading("Basis"),
        Items(_basis(result)),
        Heading("How sure it is"),
        Table(("The same distance", "Distance"), _doubts(result)),
        "The distance rests on the upper end of the ratio's 95 % interval. That interval covers "
        "only the chance in the simulation; the path and the receiver can move the distance more.",
    ]


def _basis(result: Assessment) -> list[str]:
    (radio,), (audience,), basis = result.radios, result.audiences, result.basis
    gain = f" and {radio['gain_dbi']:g} dBi" if radio["gain_dbi"] else ""
    on = (
        "all the time"
        if radio["duty_cycle"] == 1
        else f"{words.percent(radio['duty_cycle'])} of the time"
    )
    where = words.frequencies(radio)
    if not radio["hops"] and any(row["offset_choice"] == "scanned" for row in result.ratios):
        where = "where in the channel it does most harm"
    aside = "" if radio["leak_db"] is None else " It lies beside the channel, and arrives as noise."
    time = (
        f", at the level that is exceeded for {basis.time_pct:g} % of the time"
        if basis.time_pct
        else ""
    )
    return [
        f"The radio has {radio['power_w']:g} W{gain} at {radio['height_m']:g} m, and transmits "
        f"{on}. It {where if radio['hops'] else f'is {where}'}.{aside}",
        f"The listener has an antenna at {audience['rx_height_m']:g} m, and receives "
        f"{audience['freq_mhz']:.7g} MHz through {words.channel(audience['channel'])}.",
        f"At the edge, {audience['location_pct']:g} % of locations have the C/N of "
        f"{audience['min_snr_db']:g} dB that the plan asks. With the radio, "
        f"{audience['least_served_pct']:g} % must still be served.",
        f"A location is served with {criterion_words(audience['criterion'], audience['victim'])}. "
        f"That must hold for the {words.joined(audience['receivers'])} "
        f"receiver{'s' if len(audience['receivers']) > 1 else ''}.",
        f"The path follows {words.models(basis.model or '')}{time}.",
    ]


def _doubts(result: Assessment) -> list[tuple[str, str]]:
    rows = [
        ("With the ratio's best estimate", result.distance_estimate_km),
        ("With the lower end of its interval", result.distance_low_km),
        *(
            (f"For the receiver {name} alone", km)
            for name, km in (result.by_receiver or {}).items()
        ),
    ]
    if result.flat_distance_km is not None:
        rows.append(("Over flat land or water (ITU-R P.1812)", result.flat_distance_km))
    rows.append(
        ("By the planners' plain I/N of -10 dB, an assumption", result.i_over_n_distance_km)
    )
    return [(text, words.distance(km)) for text, km in rows]
