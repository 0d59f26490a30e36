"""The tables of a case file, and the one-line question that stands in for one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

from campaigns.options.base import Options
from campaigns.options.common import Columns, Effort, Seed
from campaigns.options.maps import DemCrs, DemUnit, PopulationUnit
from campaigns.options.offers import LEADING, Offer
from campaigns.options.path import PathOptions
from campaigns.options.shapes import File
from campaigns.options.transmitter import PowerW
from propagation.path import FreqMhz, RxHeightM, TimePct, TxHeightM
from propagation.settings import Setting
from protection import limits

MAX_SERVICES, MAX_RADIO_TABLES, MAX_NETS, MAX_NETS_OF_A_KIND = 12, 20, 40, 16
MEASURES = FREQUENCIES, KEEP_OUT, POWER, HEIGHT = "frequencies", "keep-out", "power", "height"
PLACINGS = ("at", "sites", "area", "track")  # A radio has one of these keys.

Text = Annotated[str, Setting(metavar="TEXT")]
Hours = Annotated[float, Setting(low=0, high=100_000, above_low=True, unit="h")]
Model = Annotated[str, Setting("The model of the radios' paths. See `coexsim list models`.")]
Crs = Annotated[
    str | None, Setting("The coordinates in its files.", usual="WGS 84", metavar="EPSG:CODE")
]


def listed(value: str | Sequence[str] | None) -> list[str]:
    """Return one name, several names or None as a list.

    >>> listed("fixed"), listed(("fixed", "mobile")), listed(None)
    (['fixed'], ['fixed', 'mobile'], [])
    """
    return [value] if isinstance(value, str) else list(value or ())


class ListenerOverrides(Options, title="In place of what the reception implies"):
    rx_height_m: Annotated[RxHeightM | None, Setting(usual="the reception's")] = None
    min_snr_db: Annotated[
        float | None,
        Setting("The C/N at the edge of the coverage.", -10, 60, usual="the planning figure"),
    ] = None
    fading: Annotated[
        str | None,
        Setting("The channel that is simulated.", usual="the reception's"),
        Offer(names="channels"),
    ] = None
    doppler_hz: Annotated[
        float | None, Setting("The Doppler shift of a channel that fades.", 0, 1000, usual="10")
    ] = None
    receivers: Annotated[
        str | Sequence[str] | None,
        Setting(
            "The receivers to protect.", usual="planning and sdr", flag="--receiver", repeated=True
        ),
        Offer(names="receivers"),
    ] = None
    criterion: Annotated[
        str | None,
        Setting("The dropouts that the radios may add.", usual="added-1"),
        Offer(names="criteria"),
    ] = None


class EmissionOptions(Options, title="Radio"):
    power_w: Annotated[PowerW | None, Setting(usual="the emitter's"), LEADING] = None
    gain_dbi: Annotated[float | None, limits.GAIN_DBI, Setting(usual="0")] = None
    freq_mhz: Annotated[
        FreqMhz | None, Setting("The frequency of a radio that does not hop."), LEADING
    ] = None
    mask: Annotated[
        str | None,
        Setting("A mask's name or file.", usual="the emitter's", metavar="MASK"),
        Offer(names="masks", file="mask"),
    ] = None
    waveform: Annotated[
        str | None,
        Setting("A waveform's name, or a recording.", usual="the emitter's"),
        Offer(names="waveforms", file="recording"),
    ] = None
    bandwidth_khz: Annotated[
        float | None, Setting("The radio's bandwidth.", 0.1, 2e4, usual="the emitter's")
    ] = None
    duty_cycle: Annotated[
        float,
        Setting("The share of each hour on the air in which a net transmits.", 0.001, 1),
    ] = 1.0


class Simulation(Options, title="Simulation"):
    effort: Annotated[Effort | None, Setting(usual="quick, as in the library")] = None
    seed: Annotated[Seed | None, Setting(usual="1, as in the library")] = None
    no_library: Annotated[
        bool, Setting("Simulate the ratios, even where the package's library has them.")
    ] = False


class QuestionOptions(EmissionOptions, ListenerOverrides, PathOptions, title="One question"):
    deferred: ClassVar = {"time_pct": "1"}

    interferer: Annotated[
        str | None, Setting("The radio. See `coexsim list interferers`.", usual="none, for a mask")
    ] = None
    victim: Annotated[str | None, Setting("dab, dabplus, dvbt2-v21 or dvbt2-v22.")] = None
    reception: Annotated[str | None, Setting("fixed, portable, indoor or mobile.")] = None
    tx_height_m: TxHeightM | None = None
    rf_channel: Annotated[
        str | int | None,
        Setting("The broadcast's channel, such as 12B or E9.", usual="the victim's"),
    ] = None
    nets: Annotated[
        int, Setting("How many such radios transmit at once.", 1, MAX_NETS_OF_A_KIND)
    ] = 1
    model: Model = "auto"
    campaign: Annotated[
        File | None,
        Setting("A TOML file that defines emitters or receivers of your own.", metavar="FILE"),
    ] = None


class CaseHeading(Simulation):
    period_hours: Annotated[
        Hours | None,
        Setting("How long it all lasts.", usual="24, or the radios' hours if more"),
        LEADING,
    ] = None


class ServiceTable(ListenerOverrides):
    name: Annotated[Text | None, Setting("What the memo calls it.", usual="system and channel")] = (
        None
    )
    system: Annotated[
        str,
        Setting("dab, dabplus, dvbt2-v21, dvbt2-v22, or a victim of your own."),
        Offer(names="victims"),
    ]
    channel: Annotated[
        str | int | None,
        Setting("A DAB block such as 12B, or a television channel such as E9."),
        LEADING,
    ] = None
    centre_mhz: Annotated[FreqMhz | None, Setting("Its frequency, in place of a channel.")] = None
    sites: Annotated[
        str, Setting("The file of its transmitters.", metavar="FILE"), Offer(file="sites")
    ]
    reception: Annotated[
        str | Sequence[str],
        Setting("One or more of fixed, portable, indoor and mobile."),
        Offer(names="receptions"),
    ]
    columns: Columns = None
    crs: Crs = None


class RadioTable(EmissionOptions):
    name: Annotated[
        Text | None, Setting("What the memo calls it.", usual="its emitter"), LEADING
    ] = None
    emitter: Annotated[
        str | None,
        Setting("A built-in radio, or one of your own.", usual="none, for a mask"),
        Offer(leading=True, names="emitters"),
    ] = None
    count: Annotated[
        int | None, Setting("How many radios.", 1, 1000, usual="one for each site or track")
    ] = None
    nets: Annotated[
        int | None,
        Setting("How many of them transmit at once.", 1, MAX_NETS, usual="all of them"),
    ] = None
    net: Annotated[
        Text | None, Setting("A name. All radios with the same one take turns in one net.")
    ] = None
    hours: Annotated[
        Hours | None,
        Setting("Each net's time on the air.", usual="the period, or its track's time"),
    ] = None
    height_m: Annotated[
        TxHeightM | None, Setting(usual="that in its sites or its track"), LEADING
    ] = None
    altitude_m: Annotated[
        float | None,
        Setting("An aircraft's height above the sea, in place of height_m.", 1, 30_000),
    ] = None
    at: Annotated[
        Sequence[float] | None, Setting("One position.", metavar="[LAT, LON]", counts=(2,)), LEADING
    ] = None
    sites: Annotated[
        str | None, Setting("A file of positions.", metavar="FILE"), Offer(file="sites")
    ] = None
    area: Annotated[
        str | Sequence[float] | None,
        Setting("A file, or a disc.", metavar="[LAT, LON, RADIUS_KM]", counts=(3,)),
        Offer(file="area"),
    ] = None
    track: Annotated[
        str | Sequence[str] | None,
        Setting("A file of times and positions, or one for each radio."),
        Offer(file="track"),
    ] = None
    moved_km: Annotated[
        Sequence[float] | None,
        Setting(
            "Moves all of its positions east and north.",
            -500,
            500,
            metavar="[EAST, NORTH]",
            counts=(2,),
        ),
    ] = None
    positions: Annotated[
        int, Setting("About how many positions an area or a track is judged at.", 10, 2000)
    ] = 100
    least_power_w: Annotated[PowerW, Setting("No condition asks for less power than this.")] = 0.1
    columns: Columns = None
    crs: Crs = None


class RegionTable(Options):
    terrain: Annotated[
        str | Sequence[str],
        Setting("Tiles of heights, a folder, or 'sample'.", usual="a smooth earth"),
        Offer(leading=True, file="terrain"),
    ] = ()
    terrain_unit: DemUnit = None
    terrain_crs: DemCrs = None
    sea_level_m: Annotated[float | None, limits.SEA_LEVEL_M] = None
    population: Annotated[
        str | None,
        Setting("A raster, or places or districts with counts.", usual="none: area is counted"),
        Offer(leading=True, file="people"),
    ] = None
    population_unit: PopulationUnit = None
    population_columns: Columns = None
    population_crs: Crs = None
    radius_km: Annotated[float | None, limits.RADIUS_KM] = None
    cells: Annotated[int, Setting("How many cells the map has.", 100, 250_000)] = 10_000
    model: Annotated[Model, Offer(names="models")] = "auto"
    wanted_model: Annotated[
        str, Setting("The model of the broadcasts' paths."), Offer(names="models")
    ] = "p1546"
    time_pct: Annotated[
        TimePct, Setting("The radios are stronger than assumed for this share of the time.")
    ] = 1.0


class LimitTable(Options):
    lost_people: Annotated[
        float | None, Setting("The most who may be affected.", 0, 1e10, usual="0"), LEADING
    ] = None
    lost_pct: Annotated[
        float | None, Setting("The same as a share of those who are covered.", 0, 100), LEADING
    ] = None
    measures: Annotated[
        str | Sequence[str],
        Setting("The kinds of condition that may be set.", choices=MEASURES, usual="all"),
    ] = MEASURES


# The keys are the names of the tables. The top of the file has no name.
CASE_TABLES: dict[str, type[Options]] = {
    "": CaseHeading,
    "service": ServiceTable,
    "radio": RadioTable,
    "region": RegionTable,
    "limit": LimitTable,
}
# The memo's title also stands at the top of the file. It is declared apart, since every group of
# options has a `title` of its own.
TITLE = replace(
    RadioTable.declared()["name"],
    name="title",
    setting=Setting("The title of the memo.", usual="the file's name"),
)
