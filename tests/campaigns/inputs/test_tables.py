import time
import zipfile

import pytest

from campaigns.inputs.hop_lists import read_hop_list
from campaigns.inputs.tables import Column, parse_number, parse_rows, read_sheet, read_table

DISTANCE = Column("distance", ["d"], {"km": 1e3, "m": 1})
HEIGHT = Column("height", ["h"], {"m": 1})
PROFILE = [DISTANCE, HEIGHT]
SITES = [
    Column("name"),
    Column("latitude", ["lat"], {"deg": 1, "": 1}, limits=(-90, 90)),
    Column("power", [], {"W": 1, "dBW": lambda level: 10 ** (level / 10)}, required=False),
]


def test_the_way_a_table_is_saved_does_not_change_it(saved, rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    for _ in range(300):
        metres = rng.integers(0, 9999, 5) * 10
        decimetres = rng.integers(-500, 500, 5)
        encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        separator, mark = pick(",", ";", "\t", "  ", "|"), pick(".", ",")
        minus = pick("-", "\u2013" if encoding == "cp1252" else "\u2212")
        quote = '"' if separator == mark else pick("", '"')
        header = pick(["d_km", "h_m"], ["Distance (km)", "HEIGHT [m]"], ["D/km", "h/m"])
        rows = [header] + [
            [f"{x:.2f}".replace(".", mark).replace("-", minus) for x in (d / 1e3, h / 10)]
            for d, h in zip(metres, decimetres, strict=True)
        ]
        step = pick(1, -1)
        lines = [separator.join(quote + cell + quote for cell in row[::step]) for row in rows]
        lines.insert(rng.integers(6), pick("", separator, "# a note, 1; 2"))
        text = pick("\n", "\r\n", "\r").join(pick([], ["Väg 3, övning", ""]) + lines)
        table = read_table(saved(text, encoding=encoding), PROFILE)
        assert table["distance"] == metres.tolist(), text
        assert table["height"] == (decimetres / 10).tolist(), text


@pytest.mark.parametrize(
    "content",
    [
        "d,h\n[km],[m]\n0.5,1250\n",
        "d in km;h in m\n0,5;1 250\n",
        "# d_km h_m\n5.0e-01 1.25e+03\n",
        'd_km,h_m\n0.5,"1,250.0"\n',
        'sep=;\nd_m;h_m;note\n500 m;1250;"two\nlines"\n',
        "d_km h_m\n---- ---\n0.5 1250\n",
        {
            "About": [["Made by us"]],
            "Data": [["Title"], [], [None, "d_km", "h_m"], [None, 0.5, 1250]],
        },
    ],
)
def test_other_forms(saved, content):
    table = read_table(saved(content), PROFILE)
    assert (table["distance"], table["height"]) == ([500], [1250])


def test_a_stored_number_is_never_ambiguous(saved):
    table = read_table(saved({"A": [["d_km", "h_m"], [1.234, "2,5"]]}), PROFILE)
    assert (table["distance"], table["height"]) == ([1234], [2.5])


def test_text_optional_cells_and_lines(saved):
    text = "Sites\nName;Lat;Power (dBW)\n#1 Växjö;56.879;20\n\n# gone;1;1\n=A1;-3°;\n"
    table = read_table(saved(text, encoding="cp1252"), SITES)
    assert table.values == {
        "name": ["#1 Växjö", "=A1"],
        "latitude": [56.879, -3],
        "power": [100, None],
    }
    assert table.lines == [3, 6]


def test_letters_of_an_unknown_code_page_matter_only_in_values(saved):
    assert read_table(saved("Высота\nname,lat\nA,1", encoding="cp1251"), SITES)["name"] == ["A"]
    with pytest.raises(ValueError, match=r"line 2: name .*UTF-8"):
        read_table(saved("name,lat\n" + "София" + ",1", encoding="cp1251"), SITES)


def test_a_format_with_its_own_layout(saved):
    sheet = read_sheet(saved("Points:,2\n{Begin}\n0,7,x\n0.2,8,y\n{End}\n"))
    columns = [Column("d", units={"km": 1e3}, unit="km"), Column("h", units={"": 1})]
    assert parse_number(sheet.rows[0], 1) == 2
    assert parse_rows(sheet, sheet.rows[2:4], columns).values == {"d": [0, 200], "h": [7, 8]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("d_km,h_m\n", "no rows"),
        ("0,1\n2,3\n", "add a header such as 'distance_km,height_m'"),
        ("d,h_m\n0,1\n", "line 1: distance has no unit"),
        ("d_miles,h_m\n0,1\n", "line 1: 'miles' is not a unit of distance"),
        ("d_km,x\n0,1\n", "line 1: the header has no height"),
        ("d_km,h_m,height_m\n0,1,2\n", "line 1: both 'h_m' and 'height_m'"),
        ("0,1\nd_km,h_m\n1,1\n", "line 1: numbers come before the header"),
        ("d_km,h_m\n0,1\n0,5,1\n", "line 3 has 3 cells"),
        ("d_km,h_m\n0,\n", "line 2: height is empty"),
        ("d_km,h_m\n0,nan\n", "line 2: height must be a number"),
        ("d_km,h_m\n0,1e999\n", "line 2: height 1e999 m is out of range"),
        ("d_km,h_m\n0,1\n#DIV/0!,1\n", "line 3: distance must be a number"),
        ("d_km,h_m\n500 m,1\n", "line 2: distance must be a number in km"),
        ('d_km,h_m\n0,"1,250"\n', "line 2: height '1,250' could mean 1.25 or 1250"),
        ("d_km;h_m\n0,5;1.250\n", "line 2: height '1.250' could mean 1.25 or 1250"),
        ('d_km,h_m,note\n0,1,"oops\n1,2,x\n', "line 2: a quotation mark is never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "not a text file"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        ({name: [["d_km", "h_m"], [0, 1], [1, 1]] for name in "AB"}, "'A', 'B' all hold"),
    ],
)
def test_refusals_name_the_file_and_the_cause(saved, content, message):
    with pytest.raises(ValueError, match=rf"input\.csv: .*{message}"):
        read_table(saved(content), PROFILE)


def test_limits_refuse_at_once(saved, tmp_path):
    packed = tmp_path / "packed.xlsx"
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(50_000_001))
    for path, message in [
        (saved(b"0" * 10_000_001, "big.csv"), "10 MB"),
        (saved("0,1\n" * 200_001, "long.csv"), "200000 lines"),
        (saved("0," * 201, "wide.csv"), "200 columns"),
        (packed, "50 MB"),
    ]:
        start = time.process_time()
        with pytest.raises(ValueError, match=message):
            read_table(path, PROFILE)
        assert time.process_time() - start < 1


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("freq_mhz\n230.5\n225.025\n230.5\n", None),
        ("Frequency (kHz)\n225025\n230500\n", None),
        ("Frequency (kHz)\n225,025\n230,500\n", None),  # 0.225 MHz is no hop channel
        ("Frequency (MHz)\n225,025\n230,500\n", None),  # nor is 225 GHz
        ("Frequency (Hz)\n225 025 000\n230 500 000\n", None),
        ("Net 7\nMHz\n225,025\n230,5\n", None),
        ("Channel;Frequency [MHz]\n1;225,025\n2;230,5\n", None),
        ("Our net\n225025\n230500\n", "khz"),
    ],
)
def test_hop_lists(saved, text, unit):
    assert read_hop_list(saved(text), unit) == (225.025, 230.5)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("225\n230\n", None, "line 1: frequency has no unit"),
        ("freq_mhz\n225\n", "kHz", "in MHz, but the option says kHz"),
        ("All in kHz\n225\n", "MHz", "line 1: .* does not name the columns"),
        ("225.O25\n230\n", "MHz", "line 1: "),
        ("freq_mhz\n225025\n", None, "line 2: frequency 225025 MHz is out of range"),
    ],
)
def test_hop_list_refusals(saved, text, unit, message):
    with pytest.raises(ValueError, match=message):
        read_hop_list(saved(text), unit)
