"""Made-up numbers in each instrument's layout. All hold the same emission."""

import numpy as np
import pytest

from campaigns.inputs.masks.reader import inspect_mask
from campaigns.inputs.readings import reading_log

HZ = 230e6 + 50e3 * np.arange(-3, 4)
DBM = np.array([-95, -70, -40, -20, -45, -75, -90.0])  # lopsided, so that a mirror image shows


def rows(pattern, levels=DBM, hz=HZ):
    cells = (
        {"hz": f"{f:.0f}", "mhz": f"{f / 1e6:.4f}", "db": db}
        for f, db in zip(hz, levels, strict=True)
    )
    return "".join(pattern.format(n=n, **each) + "\n" for n, each in enumerate(cells))


def along(levels, separator=", "):
    return separator.join(f"{db:.4f}" for db in levels) + "\n"


X_SERIES = (
    "AllTrace\nSwept SA\nA.25.08,N9020A\nNumber of Points,7\nAverage Type,Power(RMS)\nRBW,1000\n"
    "Trace Type,Clearwrite,Average\nDetector,Normal,Average\nTrace Name,Trace1,Trace2\n"
    "X Axis Units,Hz\nY Axis Units,dBm\nDATA\n" + rows("{hz},-893.01,{db}")
)
FIELDFOX = (
    "! FILETYPE CSV\n! VERSION 1.0,1\n! MODEL N9912A\n! DATA Freq,SA Clear-Write,SA Blank\n"
    "! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n" + rows("{hz},{db},-200") + "END\n"
)
TEKTRONIX = (
    "Spectrum 1,1/1/2025 10:00:00\n[Global Parameters]\nInput Bandwidth,0,Hz\n[Parameters]\n"
    "Resolution Bandwidth,1000,Hz\n[Trace Parameters]\nTrace 1\nFunction,Average,\nDetection,RMS,\n"
    "[Traces]\n[Trace]\nTrace 1,,dBuVPerMeter,-1,-1\nNumberPoints,7\n"
)
SPAN = "XStart,229850000,Hz\nXStop,230150000,Hz\n"
ROHDE = "Type;FSW-8;\nMode;ANALYZER;\nCenter Freq;230000000;Hz\nRBW;1000;Hz\n"
BLOCK = "Trace {};;\nTrace Mode;AVERAGE;\nDetector;RMS;\nValues;7;\n"
ANRITSU = "# Begin TRACE A Setup\nRBW=0.001000\nUNITS=0\n# Setup Done\n# Begin TRACE A Data\n"
SIGLENT = (
    "Machine Module,SSA3021X\nNumber of Points,7\nRBW,1000\nY Axis Unit,dBm\nTrace Name,Trace A\n"
    "Trace Type,Average\nTrace Detector,RMS\nTrace Data\n" + rows("{hz},{db}")
)
STAMP = "2025-01-01, 10:00:00"
# Two sweeps whose mean power is the emission, though their mean in dB is not.
HIGH, LOW = (DBM + 10 * np.log10(np.where(np.arange(7) % 2, share, 1)) for share in (1.9, 0.1))
LAYOUTS = {
    "X-Series": X_SERIES,
    "FieldFox": FIELDFOX,
    "handheld": "VBW\0,30.0\0,AUTO\0,RBW\0,1000.0\0,MAN\0\n\0\nTrace Data:(Unit:dBuV)\0\n"
    "Frequency(Hz)\0,Trace1(VIEW)\0,\0\n" + rows("{hz}\0,{db}\0,\0"),
    "ESA": "Model:,E4411B\nCenter Frequency: ,230000000,Hz\nResolution Bandwidth: ,1000,Hz\n"
    "Num Points: ,0007\n\n,Trace 1,Trace 2\nHz,dBm,dBm\n" + rows("{hz}, {db}, -2.14748e+03"),
    "Tektronix, level first": TEKTRONIX + SPAN + rows("{db},{hz}"),
    "Tektronix, level alone": TEKTRONIX + SPAN + rows("{db}"),
    "Tektronix, frequency first": TEKTRONIX + "XUnits,Hz\n" + rows("{hz},{db}"),
    "Rohde, beside a zero span": f"{ROHDE}Window;1;Zero Span\nx-Unit;s;\ny-Unit;dBm;\n"
    + BLOCK.format(1) + rows("{n};{db}") + "Window;2;Frequency Sweep\nx-Unit;Hz;\ny-Unit;dBm;\n"
    + BLOCK.format(1) + rows("{hz};{db}") + "Trace 2;;\nTrace Mode;BLANK;\n",
    "Rohde, two scans": f"{ROHDE}Scan 1:\nStart;229850000;Hz\nStop;230050000;Hz\nRBW;1000;Hz\n"
    "Scan 2:\nStart;230100000;Hz\nStop;230150000;Hz\nRBW;100000;Hz\nTRACE 1:\nx-Unit;Hz;\n"
    "y-Unit;dBµV;\nValues;7;\n" + rows("{hz};{db};", DBM + 20 * (HZ > 230.06e6)),
    "Siglent": SIGLENT,
    "Anritsu, .spa": ANRITSU + rows("P_{n}={db} , {mhz} MHz") + "\n# Data Done\n",
    "Anritsu, .csv": ANRITSU.replace("=", ",") + rows("P_{n}, {db} , {mhz} , MHz") + "# Data "
    "Done\n",
    "RF Explorer": "RF Explorer CSV data file: RFExplorer PC Client - Format v005\n"
    "Start Frequency: 229.85MHZ\nStep Frequency: 50KHZ\nSweep,Date,Time,Milliseconds,"
    + along(HZ / 1e6, ",")
    + "".join(f"0,1/1/2025,10:00:00,.123,{along(db, ',')}" for db in (HIGH, LOW)),
    "RF Explorer, with only its settings": "RF Explorer CSV data file: Format v001\n"
    "Start Frequency: 229,85MHZ\nStep Frequency: 50KHZ\nTotal data entries: 2\nSteps per entry: 7\n"
    + "".join(f"{n};{along(db, ';').replace('.', ',')}" for n, db in enumerate((HIGH, LOW))),
    "table, between BEGIN and END": "!CSV A.01.01\n! Center Frequency,230,MHz\nBEGIN CH1_DATA\n"
    "Freq(Hz),Trace 1(dBm)\n" + rows("{hz},{db}") + "END\n",
    "rtl_power, in two hops": "".join(
        f"{STAMP}, 229850000, 230050000, 50000.00, 9, {along(db[[0, 1, 2, 3, 3]])}"
        f"{STAMP}, 230050000, 230200000, 50000.00, 9, {along(db[[4, 5, 6, 6]])}"
        for db in (HIGH, LOW)
    ),
    "hackrf_sweep, out of order": f"{STAMP}.123456, 230025000, 230175000, 50000.00, 20, "
    f"{along(DBM[4:])}{STAMP}.123456, 229825000, 230025000, 50000.00, 20, {along(DBM[:4])}",
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_emission(saved, name):
    options = {"centre_mhz": 230} if "_" in name else {}  # a scanner's span has no centre
    with reading_log() as log:
        reading = inspect_mask(saved(LAYOUTS[name].replace("\n", "\r\n")), **options)
    assert reading.mask.level_dbsd(HZ - 230e6) == pytest.approx(DBM + 20, abs=1e-3)
    assert name.split(",")[0] in log[0].layout
    assert [warning for warning in reading.warnings if "analyser's noise" not in warning] == []


def test_a_handheld_table_takes_its_settings_from_above(cli, saved):
    text = (
        "Center Frequency;230000000;Hz\nRBW;1;kHz\nTrace Mode;Max Hold\nTrace Detector;Auto Peak\n"
    )
    text += "Freq. [Hz];Maximum [dBm];Minimum [dBm]\n" + rows("{hz};{db};-120")
    found = cli("mask --json --at-khz -50,50", saved(text)).json
    assert found["level_dbsd"] == [-20, -25]
    assert found["inputs"][0]["notes"] == [
        "bandwidth '1 kHz'",
        "detector 'Auto Peak'",
        "trace mode 'Max Hold'",
    ]
    assert found["inputs"][0]["ignored"] == ["Minimum [dBm]"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (X_SERIES.replace("write,Average", "write,Maxhold"), "max-hold"),
        (X_SERIES.replace("Power(RMS)", "LogPower(Video)"), "only RMS"),
        (FIELDFOX.replace("Clear-Write", "Max Hold"), "max-hold"),
        (FIELDFOX.replace("Clear-Write", "Min Hold"), "too short"),
        (SIGLENT.replace("RMS", "Pos Peak"), "'Pos Peak'"),
        (TEKTRONIX.replace("Average", "MaxHold") + SPAN + rows("{db}"), "max-hold"),
        (LAYOUTS["Anritsu, .spa"].replace("UNITS=0", "DETECTION=0"), "only RMS"),
        ("# max hold, 5 min\nfreq_hz,level_dbm\n" + rows("{hz},{db}"), "max-hold"),
        (LAYOUTS["rtl_power, in two hops"].replace("-95.0000", "nan", 1), "1 levels are not"),
        (LAYOUTS["rtl_power, in two hops"][:-20], "line 4 is cut short"),
    ],
)
def test_warnings(saved, content, warning):
    assert warning in " ".join(inspect_mask(saved(content), centre_mhz=230).warnings)


def test_one_of_several_traces_must_be_chosen(cli, saved):
    path = saved(
        SIGLENT
        + "Trace Name,Trace B\nTrace Type,Max Hold\nTrace Data\n"
        + rows("{hz},{db}", DBM / 2)
    )
    assert "'1: Trace A (Average, RMS)', '2: Trace B (Max Hold, RMS)'" in cli("mask", path).error
    for choice, level_db in [("1", -25), ("trace b", -12.5)]:
        assert cli("mask --json --at-khz 50", path, "--trace", choice).json["level_dbsd"] == [
            level_db
        ]
    assert "does not name one trace" in cli("mask --trace 3", path).error
    assert "ignored 'Trace B (Max Hold, RMS)'" in cli("mask --trace 1", path).stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (X_SERIES.rsplit("\n", 2)[0], "promises 7 points, but 6 follow"),
        (FIELDFOX.removesuffix("END\n"), "is the file cut"),
        (FIELDFOX.replace("230000000,", "oops\n230000000,"), "more begin at line"),
        (LAYOUTS["Anritsu, .spa"].replace("# Data Done", ""), "is the file cut"),
        (LAYOUTS["ESA"].replace("dBm", " "), "level has no unit"),
        (X_SERIES.replace("Units,Hz", "Units,s"), "no spectrum"),
        (
            LAYOUTS["Rohde, two scans"].replace("Stop;230150000", "Stop;230120000"),
            "none of the scans",
        ),
        (f"{STAMP}, 229850000, 231050000, 50000.00, 9, {along(DBM)}", "do not fill its span"),
    ],
)
def test_refusals(cli, saved, content, message):
    assert message in cli("mask --centre-mhz 230", saved(content)).error


def test_bare_numbers_between_begin_and_end_take_their_units_from_options(saved):
    text = "! Made up\nBEGIN\n" + rows("{hz},{db}")
    units = {"offset_unit": "Hz", "level_unit": "dBm", "centre_mhz": 230}
    reading = inspect_mask(saved(text + "END\n"), **units)
    assert reading.mask.level_dbsd(HZ - 230e6) == pytest.approx(DBM + 20)
    with pytest.raises(ValueError, match="no END"):
        inspect_mask(saved(text), **units)


@pytest.mark.parametrize("level", [1000, 200, -999])
def test_a_mark_for_no_level_is_refused_by_its_line(saved, level):
    text = "frequency_hz,level_dbm\n" + rows("{hz},{db}", [*DBM[:-1], level])
    with pytest.raises(ValueError, match=f"line 8: {level} dBm is no real level"):
        inspect_mask(saved(text), centre_mhz=230)
