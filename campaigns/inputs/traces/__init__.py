"""Spectrum analysers' exports.

Each layout has a module, whose `read` returns None for a file of another layout.
"""

from dataclasses import replace

from campaigns.inputs.readings import listed
from campaigns.inputs.tables.sheets import Sheet
from campaigns.inputs.tables.units import squashed
from campaigns.inputs.traces import (
    anritsu,
    keysight_esa,
    keysight_fieldfox,
    keysight_handheld,
    keysight_x_series,
    rf_explorer,
    rohde_schwarz,
    sdr_sweeps,
    siglent,
    tektronix,
)
from campaigns.inputs.traces.trace import Trace
from campaigns.refusals import named

LAYOUTS = {
    "a Rohde & Schwarz trace": rohde_schwarz.read,
    "a Keysight X-Series trace": keysight_x_series.read,
    "a Keysight FieldFox trace": keysight_fieldfox.read,
    "a Keysight handheld's trace": keysight_handheld.read,
    "a Keysight ESA trace": keysight_esa.read,
    "a Tektronix trace": tektronix.read,
    "a Siglent trace": siglent.read,
    "an Anritsu trace": anritsu.read,
    "RF Explorer sweeps": rf_explorer.read,
    "rtl_power or hackrf_sweep sweeps": sdr_sweeps.read,
}


def read_trace(sheet: Sheet, wanted: str | None) -> tuple[str, Trace] | None:
    """Return the layout and the one trace to use, or None if the sheet is no analyser's export.

    `wanted` is the trace's name, or its number from 1.
    """
    for layout, read in LAYOUTS.items():
        if (traces := read(sheet)) is not None:
            chosen = _choose(traces, wanted)
            others = tuple(trace.label for trace in traces if trace is not chosen)
            return layout, replace(chosen, ignored=chosen.ignored + others)
    return None


def _choose(traces: list[Trace], wanted: str | None) -> Trace:
    if not traces:
        raise ValueError("the file holds settings, but no points; export the trace's data")
    labels = listed([f"{number}: {trace.label}" for number, trace in enumerate(traces, start=1)])
    if wanted is not None:
        found = [trace for trace in traces if squashed(trace.name) == squashed(wanted)]
        found = found or [trace for n, trace in enumerate(traces, start=1) if str(n) == wanted]
        if len(found) != 1:
            raise ValueError(f"{wanted!r:.40} does not name one trace; give a number from {labels}")
        if found[0].useless:
            raise ValueError(f"{found[0].label!r} cannot be used")
        return found[0]
    usable = [trace for trace in traces if not trace.useless]
    usable = [trace for trace in usable if "limit" not in trace.name.lower()] or usable
    if not usable:
        raise ValueError(f"the file holds no spectrum, only {labels}")
    if len(usable) > 1:
        raise ValueError(
            f"the file holds several traces, {labels}; choose one with {named('trace')} NUMBER"
        )
    return usable[0]
