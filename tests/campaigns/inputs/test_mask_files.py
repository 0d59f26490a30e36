import numpy as np
import pytest

from campaigns.inputs.masks.reader import inspect_levels, inspect_mask
from campaigns.report.mask_export import write_mask
from interferers import Mask
from tests.support import SHARED, needs_shared

# Every form below holds 0, -20 and -70 dBsd at 5, 10 and 110 kHz; the rest is worked by hand.
AT_HZ = [-1e6, -60e3, -7.5e3, 0, 5e3, 10e3, 60e3, 1e6]
EXPECTED = [-70, -45, -10, 0, 0, -20, -45, -70]
HEADER = "offset_khz,level_dbsd\n"
TRACE = (
    "Type;FSV;\nCenter Freq;230,0;MHz\nRBW;100;Hz\nx-Unit;Hz;\ny-Unit;dBm;\nDetector;RMS;\n"
    "Values;6;\n229890000;-80,5;-99\n229990000;-30,5;-99\n229995000;-10,5;-99\n"
    "230005000;-10,5;-99\n230010000;-30,5;-99\n230110000;-80,5;-99\n"
)


def read_mask(path, **options):
    return inspect_mask(path, **options).mask


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (HEADER + "5,0\n10,-20\n110,-70", {}),
        (HEADER + "110,-70\n10,-20\n5,0\n0,0", {}),
        (HEADER + "-10,-20\n-110,-70\n-5,0\n-5,0", {}),
        (HEADER + "0,3\n5,3\n10,-17\n110,-67", {}),
        ("MHz;dBsd\n0,005;0\n0,01;\u221220\n0,11;\u221270", {}),
        ("Offset (kHz),Note,Level (dBsd)\n5,edge,0\n10,,-20\n110,floor,-70", {}),
        ("offset_khz,level_dbc,rbw_hz\n5,-10,1000\n10,-20,10000\n110,-60,100000", {}),
        ("offset_khz,level_dbc\n5,-10\n10,-30\n110,-80", {"reference_bandwidth_khz": 1}),
        ("Offset (kHz),Level (dBc in 1 kHz)\n5,-10\n10,-30\n110,-80", {}),
        ("Offset (kHz),Level (dBc/Hz)\n5,-40\n10,-60\n110,-110", {}),
        ("5 0\n10 -20\n110 -70", {"offset_unit": "khz", "level_unit": "dbsd"}),
        ("0.005\t0\t10\n0.01\t-20\t10\n0.11\t-60\t100", {}),
        ("0.005;0;10\n0.01;-20;10\n0.11;-60;100", {"offset_unit": "MHz", "level_unit": "dBc"}),
        ("freq_mhz,level_dbm\n230,7\n230.005,7\n230.01,-13\n230.11,-63", {"centre_mhz": 230}),
        ({"Mask": [["Offset (Hz)", "Level (dBsd)"], [5000, 0], [1e4, -20], [11e4, -70]]}, {}),
        (TRACE, {}),
        ("Offset (kHz),Level (dBm),Measuring BW [Hz]\n5,0,1e3\n10,-10,1e4\n110,-50,1e5", {}),
        ("offset_khz,level_dbm,ResBW (Hz)\n5,0,1e3\n10,-10,1e4\n110,-50,1e5", {}),
        ("Frequency offset (kHz),Limit line (dBsd)\n5,0\n10,-20\n110,-70", {}),
        ("Offset (kHz),Limit (dB),Trace A (dB)\n5,9,0\n10,9,-20\n110,0,-70", {}),
        ("Offset (kHz),Trace 1 (dB),Trace 2 (dB)\n5,9,0\n10,9,-20\n110,0,-70", {"trace": "#3"}),
        ("Offset,Level\nkHz,dBc/1kHz\n5,-10\n10,-30\n110,-80", {}),
        (TRACE.replace("230,0;", "230,02;"), {"centre_mhz": 230}),
    ],
)
def test_every_form_gives_the_same_mask(saved, content, options):
    assert read_mask(saved(content), **options).level_dbsd(AT_HZ) == pytest.approx(EXPECTED)


@needs_shared
@pytest.mark.parametrize("name", ["clean.csv", "excel-swedish.csv", "seamcat.txt", "analyser.dat"])
def test_the_samples(cli, name):
    result = cli("mask --json --at-khz -250,-12.5,25,50,100,900", SHARED / f"inputs/mask-{name}")
    assert result.json["level_dbsd"] == pytest.approx([-70, 0, -20, -30, -45, -70], abs=0.01)


def test_steps_survive_any_row_order(saved, rng):
    rows = ["0,0", "5,0", "5,-30", "20,-30", "20,-70", "40,-70", "40,-50", "41,-50", "41,-80"]
    for order in [rows, rows[::-1], *(rng.permutation(rows) for _ in range(40))]:
        mask = read_mask(saved(HEADER + "\n".join(order)))
        levels = mask.level_dbsd([-4999, -5001, 19999, 20001, 39999, 40001, 40999, 41001])
        assert levels.tolist() == [0, -30, -30, -70, -70, -50, -50, -80]


def test_a_noisy_trace_ends_on_its_mean_power(saved, rng):
    # Noise power in one bin is exponential: single samples scatter by 5.6 dB.
    khz = np.linspace(-500, 500, 5001)
    levels = np.where(abs(khz) < 10, 0, -65 + 10 * np.log10(rng.exponential(size=khz.size)))
    levels[[0, -1]] = -90, -58
    text = HEADER + "".join(f"{f:.1f},{db:.2f}\n" for f, db in zip(khz, levels, strict=True))
    reading = inspect_mask(saved(text))
    assert reading.mask.level_dbsd([-1e6, 1e6]) == pytest.approx([-65, -65], abs=2)
    assert reading.mask.level_dbsd(khz[1:-1] * 1e3) == pytest.approx(levels[1:-1], abs=0.006)
    assert "noisy" in reading.warnings[0]
    for name in ["again.csv", "again.txt"]:
        write_mask(reading.mask, path := saved("", name))
        ends = read_mask(path).level_dbsd([-1e6, 1e6])
        assert ends == pytest.approx(reading.mask.level_dbsd([-1e6, 1e6]), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        # A 10 kHz box: 1536 kHz of floor holds 21.9 dB more than the box would at that level.
        (HEADER + "5,0\n5,-40", "-40.0 dBsd is held over the whole spectrum, which puts -18.1 dBc"),
        (HEADER + "0,-3\n5,-3\n6,-80", "peak at -3 dBsd"),
        (HEADER + "0,0\n5,-40\n5,-30\n9,-80", "line 3 and line 4 share an offset"),
        ("offset_khz,level_dbc,rbw_khz\n5,0,1\n5,-80,1", "add up to +10.0 dBc"),
        ("0\t0\t25000\n12.5\t0\t25000\n12.5\t-70\t25000", "25 MHz wide"),
        (TRACE, "analyser's noise"),
        (TRACE.replace("RMS", "AUTOPEAK"), "only RMS"),
        (TRACE.replace("230,0;", "230,02;"), "centred -20 kHz"),
    ],
)
def test_warnings(saved, content, warning):
    assert warning in " ".join(inspect_mask(saved(content)).warnings)


def test_a_sound_mask_has_no_warnings(saved):
    assert inspect_mask(saved(HEADER + "5,0\n5,-20\n110,-70")).warnings == ()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("offset,level\n0,0\n5,-9", "", "line 1: offset has no unit"),
        ("0,0\n5,-9", "--offset-unit kHz", "--level-unit"),
        (HEADER + "0,0\n5,-9", "--offset-unit MHz", "in kHz, but --offset-unit"),
        (HEADER + "0,0", "", "two points"),
        ("offset_khz,attenuation_db\n0,0\n5,70", "", "no level column among"),
        ("offset_khz,Limit (dBm),Ours (dBm)\n0,0,0\n5,-9,-9", "", "both 'Limit (dBm)' and 'Ours"),
        ("offset_khz,level_dbm,Meas. bandwidth\n0,0,1\n5,-9,10", "", "bandwidth has no unit"),
        (HEADER + "25,-20\n50,-70", "", "channel itself seems to be missing"),
        (HEADER + "0,0\n5,0\n5,-9\n5,-70", "", "only two levels"),
        (HEADER + "50,-70\n5,0\n5,-70\n0,0", "", "direction of that step is unclear"),
        (HEADER + "229990,-70\n230000,0\n230010,-70", "", "look like frequencies"),
        (HEADER + "0,0\n5,-9", "--centre-mhz 230", "gives offsets"),
        ("offset_khz,level_dbc\n0,0\n5,-9", "", "--reference-bandwidth-khz"),
        ("offset_khz,level_dbc\n0,0\n5,-9", "--reference-bandwidth-khz -1", "positive"),
        ("offset_khz,level_dbc,rbw_khz\n0,0,1\n5,-9,", "", "line 3: the reference bandwidth"),
        ("offset_khz,level_db,rbw_khz\n0,0,1\n5,-9,10", "", "powers or densities"),
        ("freq_mhz,level_dbm\n229.9,-70\n230,0\n230.1,-70", "", "perhaps 230.0000"),
        ("0,0,25\n1,-70,25", "", "three columns need a header"),
        ("12.5\t0\t25\n25\t-70\t25", "", "add up to +30 dBc"),
        ("#N/A\t0\t25\n0.01\t0\t25\n0.1\t-70\t25", "", "line 1: offset must be a number"),
        (TRACE.rsplit("\n", 2)[0], "", "promises 6 points, but 5 follow"),
        (TRACE + TRACE, "", "several traces"),
        (TRACE.replace("dBm", "W"), "", "'W' is not a unit"),
        (TRACE, "--centre-mhz 225", "outside the points"),
        (TRACE, "--reference-bandwidth-khz 3", "another bandwidth"),
        (TRACE, "--at-khz 1,,nan", "--at-khz"),
    ],
)
def test_refusals(cli, saved, content, options, message):
    assert message in cli(f"mask {options}", saved(content)).error


def test_levels_given_inline():
    mask = inspect_levels([5e3, 10e3, 110e3], [0, -20, -60], "dbc", [10e3, 10e3, 100e3]).mask
    assert mask.level_dbsd(AT_HZ) == pytest.approx(EXPECTED)
    with pytest.raises(ValueError, match="one for each level"):
        inspect_levels([0, 1, 2], [0, -1, -2], "dBc", [1, 2])


@pytest.mark.parametrize("name", ["out.csv", "out.txt"])
def test_exports_read_back_and_seamcat_levels_sum_to_the_total_power(tmp_path, rng, name):
    for _ in range(20):
        offsets = np.sort(np.r_[-3e5, 3e5, np.repeat(rng.uniform(-2e5, 2e5, 4), [1, 2, 1, 2])])
        levels = rng.uniform(-80, 0, 8)
        mask = Mask.from_points(offsets, levels - levels.max())
        write_mask(mask, tmp_path / name)
        at_hz = rng.uniform(-4e5, 4e5, 50)
        again = read_mask(tmp_path / name)
        assert again.level_dbsd(at_hz) == pytest.approx(mask.level_dbsd(at_hz), abs=1e-3)
        if name.endswith(".txt"):
            mhz, dbc, khz = np.loadtxt(tmp_path / name, delimiter="\t").T
            assert (np.diff(mhz) > 0).all()
            grid = np.linspace(mhz[0], mhz[-1], 100_001)
            per_mhz = 10 ** (np.interp(grid, mhz, dbc + 10 * np.log10(1e3 / khz)) / 10)
            assert np.trapezoid(per_mhz, grid) == pytest.approx(1, rel=0.01)


def test_the_command_plots_and_converts_but_spares_its_input(cli, saved, tmp_path):
    text = HEADER + "5,0\n5,-40\n"
    path = saved(text, "$x_{$.csv")
    result = cli("mask --json", path, "--plot", tmp_path / "m.png", "-o", tmp_path / "m.txt")
    assert result.json["equivalent_bandwidth_khz"] == pytest.approx(10)
    assert result.json["floor_dbc_per_hz"] == pytest.approx(-80)
    assert "whole spectrum" in result.stderr
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    assert "-40.0 dBsd" in (tmp_path / "m.svg").read_text("utf-8")
    assert "SEAMCAT" in cli("mask", tmp_path / "m.txt").stdout
    assert "is an input" in cli("mask", path, "-o", tmp_path / "." / path.name).error
    assert ".csv" in cli("mask", path, "-o", tmp_path / "m.pdf").error
    assert path.read_text() == text


@pytest.mark.parametrize("sign", ["±", "+/- "])
def test_a_data_sheets_offsets_are_for_both_sides(saved, sign):
    text = f"Offset (kHz);Level (dBsd)\n0;0\n{sign}5,0;0\n{sign}10;-20\n{sign}110;-70\n"
    assert read_mask(saved(text)).level_dbsd(AT_HZ) == pytest.approx(EXPECTED)


def test_attenuations_are_not_read_as_a_mask_upside_down(saved):
    path = saved("Offset (kHz),Attenuation (dB)\n0,0\n5,0\n10,20\n110,70\n")
    for options in {}, {"columns": {"level": "Attenuation (dB)"}}:
        with pytest.raises(ValueError, match="put a minus before"):
            read_mask(path, **options)
