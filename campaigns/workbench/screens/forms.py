"""A form for each table of a case, made from the options that the table declares."""

import functools
import json
from collections.abc import Callable, Mapping
from typing import Any

from campaigns.options.case import MAX_RADIO_TABLES, MAX_SERVICES
from campaigns.options.offers import offer_of
from campaigns.options.option import Option
from campaigns.refusals import one_line, places_of
from campaigns.report.names import key_label
from campaigns.workbench import entries, folder
from campaigns.workbench.document import Document, Place
from campaigns.workbench.screens.field import Field, Typed
from campaigns.workbench.screens.frame import Complaint, box, button, mark, text

MOST_TABLES = {"service": MAX_SERVICES, "radio": MAX_RADIO_TABLES}
_TITLES = {"": "The case", "region": "Region", "limit": "Limit on what may be lost"}
Edit = Callable[[Callable[[Document], None]], None]


def places_in(document: Document) -> list[Place]:
    """Return the tables of a case that get a form.

    A file with too many tables is refused, and gets forms only for one too many.
    """
    several = [
        Place(kind, number)
        for kind, most in MOST_TABLES.items()
        for number in range(min(document.count(kind), most + 1))
    ]
    return [*several, Place("region"), Place("limit"), Place()]


def title_of(place: Place) -> str:
    if place.number is None:
        return _TITLES[place.kind]
    return f"{place.kind.capitalize()} {place.number + 1}"


class Forms:
    """The forms of all the tables of a case.

    `save` raises what goes wrong. `rearrange` tells of that itself, and shows the forms anew.
    """

    def __init__(self, save: Edit, rearrange: Edit, use_map: Callable[[str, int], None]) -> None:
        self._save, self._rearrange, self._use_map = save, rearrange, use_map
        self._box = box("section", "forms", aria_label="The case's settings")
        self._complaints: dict[Place, Complaint] = {}
        self._file_fields: list[tuple[Field, list[str]]] = []
        self.refused: dict[Field, str] = {}  # what each holds that is not in the file, in words

    def show(self, document: Document) -> None:
        self._box.clear()
        self._complaints, self._file_fields, self.refused = {}, [], {}
        with self._box, Complaint().catching():
            places = places_in(document)
            for kind in MOST_TABLES:
                for place in (each for each in places if each.kind == kind):
                    self._form(document, place)
                if document.count(kind) < MOST_TABLES[kind]:
                    button(f"Add a {kind}", functools.partial(self._add, kind), data_adds=kind)
            for place in (each for each in places if each.number is None):
                self._form(document, place)
        self.offer_the_files()

    def offer_the_files(self) -> None:
        files = folder.input_names()
        for field, names in self._file_fields:
            mark(field, "choices", [*names, *files])

    def show_problem(self, problem: Exception | None) -> None:
        """Show a problem that lies between the keys of a table at the top of that table's form."""
        for place, complaint in self._complaints.items():
            is_here = problem is not None and str(place) in places_of(problem)
            complaint.text = one_line(problem) if problem and is_here else ""

    def _add(self, kind: str) -> None:
        self._rearrange(lambda document: document.add(kind))
        self.focus_on_the_last(f'[data-kind="{kind}"] > .problem + .field input')

    def _remove(self, place: Place) -> None:
        self._rearrange(lambda document: document.remove(place))
        self.focus_on_the_last(f'[data-adds="{place.kind}"]')

    def focus_on_the_last(self, selector: str) -> None:
        """Move the focus to the last element that matches a selector.

        The button that was pressed is gone, and a keyboard would have to start from the top.
        """
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        self._box.client.run_javascript(f"Vue.nextTick(() => {found}.at(-1)?.focus())")

    def _form(self, document: Document, place: Place) -> None:
        values, top = document.values(place), document.values(Place())
        options, title = entries.options_of(place.kind), title_of(place)
        first = [
            each
            for each in options
            if each.required or each.name in values or offer_of(each.annotation).leading
        ]
        with box("section", "form", aria_label=title, data_table=title, data_kind=place.kind):
            with box("div", "row"):
                text(title, "h2")
                if place.number is not None:
                    act = functools.partial(self._remove, place)
                    button("Remove", act, aria_label=f"Remove {title.lower()}")
            self._complaints[place] = Complaint()
            for option in sorted(first, key=lambda each: each.name not in ("name", "title")):
                self._field(place, option, values.get(option.name), top)
            if place.kind == "radio":
                with box("div", "row"):
                    for tool, words in ("place", "Place it on the map"), ("draw", "Draw its area"):
                        button(words, functools.partial(self._use_map, tool, place.number or 0))
            with box("details"):
                text("More settings", "summary")
                for option in (each for each in options if each not in first):
                    self._field(place, option, None, top)

    def _field(self, place: Place, option: Option, value: Any, top: Mapping[str, Any]) -> None:
        names, shown = entries.names_for(option, top), _shown(option, value)
        if isinstance(shown, list):
            names = list(dict.fromkeys([*names, *shown]))

        def ask_for(value: Any) -> None:
            field.complain("This is required." if option.required and value is None else "")

        def commit(typed: Typed) -> None:
            try:
                new = entries.value_of(option, typed)
                self._save(lambda document: document.change(place, {option.name: new}))
            except (ValueError, OSError) as error:
                self.refused[field] = (
                    f"{typed!r:.60} as the {option.name} of {title_of(place).lower()}"
                )
                field.complain(f"Not saved: {one_line(error)}")
            else:
                self.refused.pop(field, None)
                ask_for(new)

        label, help_text = key_label(option.name), entries.help_for(option)
        field = Field(
            label, shown, name=option.name, help=help_text, choices=names, on_commit=commit
        )
        ask_for(value)
        if offer_of(option.annotation).file:
            self._file_fields.append((field, names))


def _shown(option: Option, value: Any) -> Typed:
    if option.shape.kinds == (bool,):
        return value is True
    if entries.takes_several_names(option):
        several = value if isinstance(value, list) else [] if value is None else [value]
        return [entries.text_of(each) for each in several]
    return entries.text_of(value)
