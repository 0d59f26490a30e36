"""Our results beside the cells of FOI-R--4043--SE. The published figures feed no result."""

import csv
import math
from collections.abc import Sequence

from campaigns import studies
from campaigns.results.cautions import UNFINISHED
from campaigns.results.rows import Row
from propagation.cautions import Caution

AGREEMENT_FACTOR = 1.35
_PAIRED = ("victim", "snr_db", "interferer", "measure", "nets", "sidebands")


def published_cells() -> list[dict[str, str]]:
    with (studies.FOLDER / f"{studies.PUBLISHED}-published.csv").open(
        newline="", encoding="utf-8"
    ) as file:
        return list(csv.DictReader(file))


def _cell_key(cell: dict[str, str]) -> tuple:
    interferer = cell["interferer"].removeprefix("hq2-or-")  # the study treats the two alike
    mask = "study" if cell["sidebands"] == "yes" else "none"
    numbers = float(cell["snr_db"]), int(cell["nets"]), 1.0
    return (
        cell["victim"],
        interferer,
        mask,
        "study",
        cell["scenario"],
        cell["criterion"],
        cell["measure"],
        *numbers,
    )


def _row_key(row: Row) -> tuple:
    names = ("victim", "interferer", "mask", "receiver", "scenario", "criterion", "measure")
    return tuple(row[name] for name in (*names, "snr_db", "nets", "duty_cycle"))


def _unfinished(row: Row) -> bool:
    return any(Caution.of(each).code == UNFINISHED.code for each in row.get("warnings", ()))


def published_rows(distances: Sequence[Row]) -> list[Row]:
    """Return a row for every published cell, with our result beside it.

    `ours_km` is uncapped. It is "none" if no distance is needed, and inf if none helps.
    """
    ours, cells = (
        {_row_key(row): row for row in distances if not (_unfinished(row) or row.get("reception"))},
        published_cells(),
    )
    air_sir_db = {
        tuple(c[k] for k in _PAIRED): c["implied_sir_db"] for c in cells if c["table"] == "11"
    }
    rows = []
    for cell in cells:
        row = ours.get(_cell_key(cell), {})
        outcome = row.get("outcome", "not simulated")
        ours_km = {"none-needed": "none", "never-met": math.inf}.get(
            outcome, row.get("uncapped_km")
        )
        published_km = _number(cell["distance_km"])
        ratio = ours_km / published_km if isinstance(ours_km, float) and published_km else None
        close = ratio is not None and 1 / AGREEMENT_FACTOR <= ratio <= AGREEMENT_FACTOR
        other_km = _other_reading_km(cell, air_sir_db)
        rows.append(
            {
                key: _number(text) if key in ("snr_db", "wanted_dbm", "implied_sir_db") else text
                for key, text in cell.items()
            }
            | {
                "ours_km": ours_km,
                "ours_sir_db": None if outcome == "none-needed" else row.get("required_sir_db"),
                "ours_sir_low_db": row.get("required_sir_low_db"),
                "ours_sir_high_db": row.get("required_sir_high_db"),
                "ours_outcome": outcome,
                "ratio": ratio,
                "agrees": (close or ours_km == cell["distance_km"] == "none") if row else None,
                "other_reading_km": other_km,
                "role": "calibration"
                if (cell["table"], cell["measure"]) == ("4", "worst")
                else "validation",
            }
        )
    return rows


def _number(text: str) -> float | None:
    return None if text in ("", "none") else float(text)


def _other_reading_km(cell: dict[str, str], air_sir_db: dict[tuple, str]) -> float | None:
    """Return a DVB-T2 cell's distance under the other reading of the study's SIR.

    The study's DVB-T2 ground tables seem to use a value in dB as a ratio. A ground cell becomes its
    distance at the air table's SIR, or where there is no such cell at the SIR that undoing the slip
    gives. An air cell becomes its distance at the ground's SIR.
    """
    if cell["victim"] == "dab":
        return None
    sir_db, km = float(cell["implied_sir_db"]), float(cell["distance_km"])
    if cell["scenario"] == "air":
        return km * 10 ** ((10 * math.log10(sir_db) - sir_db) / 20)
    other_db = float(air_sir_db.get(tuple(cell[key] for key in _PAIRED), 10 ** (sir_db / 10)))
    return km * 10 ** ((other_db - sir_db) / 40)


def agreement(rows: Sequence[Row]) -> list[str]:
    """Return a line for each table that says how many of its cells agree.

    Cells that are "none" on both sides are easy, so they stand apart.
    """
    groups: dict[str, list[Row]] = {}
    for row in rows:
        if row["agrees"] is not None:
            family = "DAB" if row["victim"] == "dab" else "DVB-T2"
            groups.setdefault(f"{family} {row['scenario']}", []).append(row)
    lines = []
    for name, cells in groups.items():
        numeric = [c for c in cells if not c["ours_km"] == c["distance_km"] == "none"]
        fitted, both_none = (
            sum(c["role"] == "calibration" for c in numeric),
            len(cells) - len(numeric),
        )
        lines.append(
            f"{name}: {sum(c['agrees'] for c in numeric)} of {len(numeric)} numeric cells"
            + (f" ({fitted} used for calibration)" if fitted else "")
            + (f", and {both_none} more that are none on both sides" if both_none else "")
        )
    missing = sum(row["agrees"] is None for row in rows)
    return lines + (
        [f"Not simulated, and not counted: {missing} of {len(rows)} cells"] if missing else []
    )
