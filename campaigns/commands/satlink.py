"""The `satlink` command as a Python function."""

from dataclasses import field
from typing import TYPE_CHECKING, Any, TypedDict

from campaigns.commands.typed import command
from campaigns.options.common import Folder, KeysFile
from campaigns.options.satlink import SatlinkOptions
from campaigns.options.shapes import File
from campaigns.refusals import named
from campaigns.results.basis import ExplainedDict, basis_of
from campaigns.storage.strict_json import plain

if TYPE_CHECKING:
    from campaigns.budgets.satlink import SatelliteStudy
    from campaigns.maps.satellite_shadow import ShadowMap


class SatlinkRequest(SatlinkOptions):
    file: KeysFile | None = field(default=None, kw_only=False)
    output: Folder | None = None


class BudgetItem(TypedDict):
    part: str
    key: str
    item: str
    value: float
    unit: str


class SatlinkResult(ExplainedDict):
    elevation_deg: float
    azimuth_deg: float  # clockwise from true north
    range_km: float
    footprint: dict[str, Any] | None  # the fields of `protection.satellite.Footprint`
    shadow: dict[str, Any] | None
    # The lines of the budget are the key "items". As an attribute, that would hide dict.items.
    # The rest is there for a link: the fields of `protection.satellite.Budget`.
    atmosphere: str | None = None
    time_pct: float | None = None
    uplink: dict[str, Any] | None = None
    downlink: dict[str, Any] | None = None
    channel_khz: float | None = None
    output_backoff_db: float | None = None
    share_db: float | None = None
    passed_fade_db: float | None = None
    uplink_ebn0_db: float | None = None
    downlink_ebn0_db: float | None = None
    intermod_ebn0_db: float | None = None
    interference_ebn0_db: float | None = None
    ebn0_db: float | None = None
    implementation_loss_db: float | None = None
    required_ebn0_db: float | None = None
    margin_db: float | None = None
    ber: float | None = None

    @property
    def budget(self) -> list[BudgetItem]:
        return self["items"]


@command("satlink", SatlinkRequest)
def satlink(request: SatlinkRequest) -> SatlinkResult:
    """The look angles to a geostationary satellite, and the budget of a link through it.

    >>> round(satlink(lat_deg=0, lon_deg=10, sat_lon_deg=10).elevation_deg)
    90
    """
    from campaigns.budgets.satlink import budget_items, study_satellite

    study, shadow = study_satellite(request.file, request.given(SatlinkOptions)), None
    if request.output and not (study.link or study.dem):
        raise ValueError(
            f"{named('output')} needs something to write: give a link file or {named('dem')}"
        )
    figures: dict[str, Any] = vars(study.look) | {"footprint": study.footprint, "shadow": None}
    figures |= {"warnings": (), "items": []}
    if study.link and study.budget:
        figures |= {"atmosphere": study.link.atmosphere, "time_pct": study.link.time_pct}
        figures |= vars(study.budget) | {"items": budget_items(study.budget)}
    warnings = list(figures.pop("warnings"))
    if study.dem:
        from campaigns.maps.satellite_shadow import map_shadow

        shadow = map_shadow(study.dem, study.keys, study.place)
        figures["shadow"] = shadow.figures()
        warnings += shadow.elevation.warnings
    basis = basis_of(time_pct=figures.get("time_pct"))
    result = SatlinkResult(**plain(figures, non_finite=float), warnings=warnings, basis=basis)
    if request.output:
        _write(request.output, result, study, shadow)
    return result


def _write(
    folder: File, result: SatlinkResult, study: "SatelliteStudy", shadow: "ShadowMap | None"
) -> None:
    from campaigns.storage.output_folder import writing
    from campaigns.storage.safe_writing import write_csv

    with writing(folder, "satlink") as draft:
        if study.link:
            write_csv(draft.folder / "budget.csv", result["items"])
        if study.link and study.link.atmosphere != "none":
            from campaigns.report.plots.satellite import plot_availability

            plot_availability(draft.folder / "availability.png", study.link, study.keys.name)
        if shadow:
            from campaigns.report.maps.satellite_shadow import write_shadow

            write_shadow(
                draft.folder,
                shadow.shadow,
                shadow.elevation,
                place=study.place,
                name=study.keys.name,
                antenna_height_m=study.keys.antenna_height_m,
                warnings=result.warnings,
                basis=result.basis,
            )
