"""Editing a case's file from forms, and making files in the folder."""

import random
import tomllib
from importlib import resources
from pathlib import Path

import pytest

from campaigns.assessment.case_file import EXAMPLE_FILE, read_case
from campaigns.inputs.files.toml_files import comments_in
from campaigns.options.case import CASE_TABLES
from campaigns.workbench import entries, radio_marks
from campaigns.workbench import folder as cases
from campaigns.workbench.document import Document, Place
from tests.support import HOSTILE

pytestmark = pytest.mark.usefixtures("folder")
LAYOUTS = {
    "starter": resources.files("campaigns.assessment").joinpath("starter.toml").read_text("utf-8"),
    "example": EXAMPLE_FILE.read_text("utf-8"),
    "inline": '# top\nradio = [\n  {name = "a#1"},  # first\n  {name = "b"},\n]\nregion = {}',
    "single": "[service]  # only\nchannel = 9\n[radio]\nat = [\n  59,  # north\n  15,\n]\n# end",
    "mixed": "[[radio]]\n# a\n[[service]]\n# b\n[[radio]] # c\n[radio.columns]\nx = 'y' # d\n",
    "empty": "",
}
VALUES = [None, 3, 0.25, HOSTILE, 'a "b" \\ #', [59.5, 15], ["a", "b"], {"ignore": ["A"]}, True]


def opened(text, encoding="utf-8"):
    Path("case.toml").write_bytes(text.encode(encoding))
    return Document("case.toml")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_edits_do_what_they_say_keep_every_comment_and_can_be_undone(layout):
    rng, document = random.Random(7), opened(LAYOUTS[layout])
    for _ in range(60):
        kind = rng.choice(list(CASE_TABLES))
        count = document.count(kind) if kind in ("service", "radio") else None
        if count is not None and (not count or rng.random() < 0.15):
            document.add(kind)
            assert (document.count(kind), document.values(Place(kind, count))) == (count + 1, {})
            continue
        place = Place(kind, count and rng.randrange(count))
        if count and rng.random() < 0.15:
            others = [document.values(Place(kind, n)) for n in range(count) if n != place.number]
            document.remove(place)
            assert [document.values(Place(kind, n)) for n in range(count - 1)] == others
        else:
            key, value = rng.choice(entries.options_of(kind)).name, rng.choice(VALUES)
            document.change(place, {key: value})
            assert Document("case.toml").values(place).get(key) == value
        assert sorted(comments_in(document.text)) == sorted(comments_in(LAYOUTS[layout]))
    while document.can_undo:
        document.undo()
    assert Path("case.toml").read_text("utf-8") == LAYOUTS[layout]


def test_a_comment_stays_with_what_it_is_about():
    document = opened(LAYOUTS["example"])
    document.change(Place("service", 1), {"min_snr_db": 20})
    document.add("service")
    document.change(Place("service", 2), {"channel": "11A"})
    assert 'take turns in one net.\n[[radio]]\nname = "Ground radios"' in document.text
    document = opened(LAYOUTS["starter"])
    document.change(Place("radio", 0), {"height_m": 7})
    assert "height_m = 7               # above the ground" in document.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_keeps_its_letters_and_its_line_ends(encoding):
    document = opened("# Övning\r\n[region]\r\n", encoding)
    document.change(Place("region"), {"cells": 400})
    assert Path("case.toml").read_bytes() == "# Övning\r\n[region]\r\ncells = 400\r\n".encode()
    document.undo()
    assert Path("case.toml").read_bytes() == "# Övning\r\n[region]\r\n".encode(encoding)


def test_a_radio_does_not_lose_its_list_of_sites_to_an_area_without_a_word():
    with pytest.raises(ValueError, match="may also give its number, powers and heights"):
        radio_marks.giving_way({"sites": "links.csv"}, "area")
    assert radio_marks.giving_way({"at": [59, 15]}, "area")["at"] is None


def test_an_edit_on_an_older_text_is_refused():
    one, other = opened("title = 'a'\n"), Document("case.toml")
    one.change(Place(), {"title": "b"})
    other_edits = lambda: other.change(Place(), {"seed": 2}), lambda: other.add("radio")
    for edit in other_edits:
        with pytest.raises(ValueError, match="changed in another tab or an editor"):
            edit()
    Path("case.toml").write_text("title = 'c'\n")
    with pytest.raises(ValueError, match="changed in another tab or an editor"):
        one.undo()
    assert tomllib.loads(Path("case.toml").read_text()) == {"title": "c"}


@pytest.mark.parametrize(
    ("kind", "key", "typed", "expected"),
    [
        ("radio", "at", " [59.5, \N{MINUS SIGN}15] ", [59.5, -15]),
        ("radio", "at", "59,5 15,2", "takes numbers between commas"),
        ("radio", "at", "59,5, 15,2", "must be [LAT, LON]"),
        ("radio", "area", "59, 15, 5", [59, 15, 5]),
        ("radio", "area", "59", "must be [LAT, LON, RADIUS_KM]"),
        ("radio", "count", "2.5", "must be a whole number"),
        ("radio", "count", "1e1", 10),
        ("radio", "power_w", "nan", "must be"),
        ("radio", "power_w", "1,000", "must be a number"),
        ("radio", "power_w", "  ", None),
        ("radio", "track", "a, b.gpx; c.gpx", ["a, b.gpx", "c.gpx"]),
        ("radio", "columns", "height_m=Ht; ignore=A", {"height_m": "Ht", "ignore": ["A"]}),
        ("limit", "measures", ["power", "jamming"], "unknown measures"),
        ("", "no_library", False, None),
    ],
)
def test_what_is_typed_becomes_a_value_or_is_refused(kind, key, typed, expected):
    option = CASE_TABLES[kind].declared()[key]
    if isinstance(expected, str):
        with pytest.raises(ValueError, match=expected.replace("[", r"\[")):
            entries.value_of(option, typed)
    else:
        assert entries.value_of(option, typed) == expected
        assert expected is None or entries.value_of(option, entries.text_of(expected)) == expected


def test_every_key_of_a_case_has_a_field_with_help():
    for kind, table in CASE_TABLES.items():
        assert set(table.declared()) <= {option.name for option in entries.options_of(kind)}
        for option in entries.options_of(kind):
            assert option.setting.help in entries.help_for(option) != ""
    emitter = CASE_TABLES["radio"].declared()["emitter"]
    assert {"saturn", "mine"} <= set(entries.names_for(emitter, {"emitters": {"mine": {}}}))


@pytest.mark.parametrize(
    "name", ["../up.csv", "a/b.csv", "a\\b.csv", ".hidden", "", "a\n.csv", "numpy.PY", "x" * 300]
)
def test_a_name_that_is_not_plain_data_in_the_folder_is_refused(name, folder):
    with (
        pytest.raises(ValueError, match=r"cannot be a file's name|is a program"),
        cases.creating(name),
    ):
        pass
    assert list(folder.parent.rglob("*")) == [folder]


def test_the_example_meets_none_of_the_users_files():
    for name in "towns.csv", "example.toml":
        Path(name).write_text("mine")
    made = [cases.new_example() for _ in range(2)]
    assert made == ["example-2.toml", "example-3.toml"]
    assert Path("towns.csv").read_text() == Path("example.toml").read_text() == "mine"
    assert read_case(made[1], {}).population.people.sum() == 17_700
