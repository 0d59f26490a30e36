"""Plain words for the built-in names. A user's own names stay as they are."""

_VICTIMS = {
    "dab": "DAB",
    "dabplus": "DAB+",
    "dvbt2-v21": "DVB-T2 (V21)",
    "dvbt2-v22": "DVB-T2 (V22)",
}
_INTERFERERS = {
    "hq2": "Have Quick II",
    "hq2-training": "Have Quick II (training)",
    "saturn": "Saturn",
    "saturn-training": "Saturn (training)",
    **{f"marlin-{khz}": f"Marlin ({khz} kHz)" for khz in (25, 100, 300, 500)},
    "dab": "another DAB transmitter",
    "dvbt2": "a DVB-T2 transmitter",
}
_RECEIVERS = {
    "blind": "unprotected",
    "clipped": "basic",
    "aware": "interference-aware",
    "genie": "ideal",
    "sdr": "software",
    "robust": "best-effort",
    "planning": "planning",
    "study": "FOI study's",
}
_MEASURES = {"worst": "parked", "mean": "time average", "hopping": "in real time"}
_OUTCOMES = {
    "distance": "enough from here",
    "los-limited": "to the horizon",
    "none-needed": "no distance needed",
    "never-met": "fails on noise alone",
    "unresolved": "not resolved",
    "beyond-range": "beyond the model's range",
}
_CRITERIA = {
    "5e-5": "good audio",
    "1e-2": "audio that just holds",
    "qef": "nearly error-free pictures",
    "esr5": "one disturbed second in 20",
    "acquire": "finding the station",
    "events-1": "one dropout an hour",
    "events-10": "10 dropouts an hour",
    "events-100": "100 dropouts an hour",
    "added-1": "one added dropout an hour, or a tenth more",
    "added-10": "10 added dropouts an hour, or a tenth more",
    "added-100": "100 added dropouts an hour, or a tenth more",
}
_KINDS = {
    "victim": _VICTIMS,
    "interferer": _INTERFERERS,
    "receiver": _RECEIVERS,
    "measure": _MEASURES,
    "outcome": _OUTCOMES,
}
_UNITS = {
    **{"km2": "km²", "km_h": "km/h", "km": "km", "m": "m", "s": "s", "minutes": "minutes"},
    **{"dbw": "dBW", "dbi": "dBi", "dbsd": "dBsd", "db": "dB", "deg": "degrees", "pct": "%"},
    **{"mhz": "MHz", "khz": "kHz", "hz": "Hz", "w": "W", "hours": "hours"},
}
_WORDS = {"eirp": "EIRP", "snr": "C/N", "sir": "SIR", "freq": "frequency", "crs": "CRS"}
_WORDS |= {"lat": "latitude", "lon": "longitude", "rx": "receiver", "min": "least"}


def key_label(key: str) -> str:
    """Turn a key into a label, with its unit in brackets.

    >>> key_label("top_speed_km_h"), key_label("eirp_dbw"), key_label("sites")
    ('Top speed (km/h)', 'EIRP (dBW)', 'Sites')
    """
    unit = next((each for each in _UNITS if key.endswith(f"_{each}")), None)
    parts = key.removesuffix(f"_{unit}").split("_")
    name = " ".join(_WORDS.get(part, part) for part in parts)
    return name[0].upper() + name[1:] + (f" ({_UNITS[unit]})" if unit else "")


def plain_name(kind: str, name: str) -> str:
    """Return the plain words for a built-in name, and any other name as it is.

    >>> plain_name("victim", "dvbt2-v21"), plain_name("victim", "mine")
    ('DVB-T2 (V21)', 'mine')
    """
    return _KINDS.get(kind, {}).get(name, name)


def criterion_words(name: str, victim: str) -> str:
    if name in ("5e-5", "1e-2") and victim != "dab":
        return f"a bit error rate of {name}"
    return f"{_CRITERIA[name]} (criterion {name})" if name in _CRITERIA else f"criterion {name}"


def plain_criterion(name: str) -> str:
    return _CRITERIA.get(name, f"what the criterion {name} allows")
