"""Tables that hold several objects, of which the user can name one."""

from dataclasses import replace

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.tables.reader import ReadTable
from campaigns.inputs.tables.units import words


def chosen_rows(table: ReadTable, choice: Choice, own: str) -> ReadTable:
    """Keep the rows that the user chose by the text of a cell.

    The text is sought in the column `own`, and then in any other that has no unit or is not used.
    """
    while choice.names:
        texts = [
            (None, table[name]) for name in (own, *table.headings) if not table.units.get(name)
        ]
        for heading, cells in *texts, *table.unexplained.items():
            if name := choice.among(set(cells)):
                table = table.only([n for n, cell in enumerate(cells) if cell == name])
                table = replace(table, risky=tuple(each for each in table.risky if each != heading))
                break
        else:
            choice.require_used(list(filter(None, table[own])))
    return table


def require_one_object(table: ReadTable, choice: Choice, kind: str) -> None:
    """Refuse a table that holds several objects.

    The column "object" tells several apart if its values repeat. Otherwise it only counts the rows.
    """
    named = list(filter(None, table["object"]))
    if 1 < len(names := dict.fromkeys(named)) < len(named):
        heading = table.headings["object"].text
        if words(heading) in ("name", "id") and 2 * len(names) > len(named):
            return  # A ring or a patrol comes back to a point that has a name.
        raise ValueError(f"by its column {heading!r} {choice.several(kind, names)}")
