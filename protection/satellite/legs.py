"""The uplink and the downlink, each as far as its C/N0."""

import math
from dataclasses import dataclass

from propagation import Path, loss_db
from propagation.cautions import Caution
from protection.noise_range.factors import BOLTZMANN_J_PER_K, REFERENCE_K
from protection.satellite import obstructions
from protection.satellite.atmosphere import slant_losses
from protection.satellite.geometry import look_angles
from protection.satellite.link import Downlink, Link, Station, Uplink

_BOLTZMANN_DBW_PER_K_HZ = 10 * math.log10(BOLTZMANN_J_PER_K)
_COSMIC_K, _ATMOSPHERE_K = 2.7, 275.0


@dataclass(frozen=True, kw_only=True)
class Slant:
    """A station's dish, and everything between it and the satellite."""

    freq_ghz: float
    elevation_deg: float
    azimuth_deg: float
    range_km: float
    dish_gain_dbi: float
    beamwidth_deg: float
    off_axis_deg: float
    envelope_dbi: float | None
    objective_dbi: float | None
    feed_loss_db: float
    free_space_db: float
    gas_db: float
    cloud_db: float
    rain_db: float
    scintillation_db: float
    fade_db: float  # cloud, rain and scintillation together
    vegetation_db: float
    knife_edge_db: float
    pointing_loss_db: float
    other_loss_db: float
    path_loss_db: float  # free space, gas, and the fade and all after it
    warnings: tuple[Caution, ...]


@dataclass(frozen=True, kw_only=True)
class Leg(Slant):
    eirp_dbw: float
    antenna_noise_k: float | None  # known for the downlink only
    system_noise_k: float | None
    gt_db_k: float
    cn0_db_hz: float


def uplink_leg(link: Link, station: Uplink, gt_db_k: float) -> Leg:
    slant = _slant(link, station)
    eirp_dbw = 10 * math.log10(station.power_w) - station.feed_loss_db + slant.dish_gain_dbi
    return _leg(slant, eirp_dbw, gt_db_k)


def downlink_leg(link: Link, station: Downlink, eirp_dbw: float) -> Leg:
    """Work out the downlink as far as its C/N0.

    Noise and gain are referred to the amplifier's input, after the feed.
    """
    slant = _slant(link, station)
    sky_k = _through(_COSMIC_K, slant.gas_db + slant.cloud_db + slant.rain_db, _ATMOSPHERE_K)
    # Trees and ridges in the beam are as warm as the ground.
    beam_k = _through(sky_k, slant.vegetation_db + slant.knife_edge_db, REFERENCE_K)
    antenna_k = beam_k + station.ground_noise_k
    system_k = system_noise_k(antenna_k, station.feed_loss_db, station.noise_figure_db)
    gt_db_k = slant.dish_gain_dbi - station.feed_loss_db - 10 * math.log10(system_k)
    return _leg(slant, eirp_dbw, gt_db_k, antenna_k, system_k)


def system_noise_k(antenna_k: float, feed_loss_db: float, noise_figure_db: float) -> float:
    """Return the system's noise temperature at the amplifier's input, after the feed.

    >>> round(system_noise_k(50, feed_loss_db=0, noise_figure_db=1))
    125
    """
    amplifier_k = REFERENCE_K * (10 ** (noise_figure_db / 10) - 1)
    return _through(antenna_k, feed_loss_db, REFERENCE_K) + amplifier_k


def _through(source_k: float, absorption_db: float, absorber_k: float) -> float:
    return absorber_k + (source_k - absorber_k) * 10 ** (-absorption_db / 10)


def _leg(
    slant: Slant,
    eirp_dbw: float,
    gt_db_k: float,
    antenna_k: float | None = None,
    system_k: float | None = None,
) -> Leg:
    return Leg(
        **vars(slant),
        eirp_dbw=eirp_dbw,
        antenna_noise_k=antenna_k,
        system_noise_k=system_k,
        gt_db_k=gt_db_k,
        cn0_db_hz=eirp_dbw - slant.path_loss_db + gt_db_k - _BOLTZMANN_DBW_PER_K_HZ,
    )


def _slant(link: Link, station: Station) -> Slant:
    look = look_angles(
        lat_deg=station.lat_deg,
        lon_deg=station.lon_deg,
        altitude_m=station.altitude_m,
        sat_lon_deg=link.sat_lon_deg,
    )
    dish, freq_ghz, elevation_deg = station.dish, station.freq_ghz, look.elevation_deg
    air = slant_losses(link.atmosphere, station, elevation_deg, link.time_pct)
    path = Path(freq_mhz=1e3 * freq_ghz, tx_height_m=0, rx_height_m=0)
    ridge_db = 0.0
    if station.obstacle_distance_m is not None and station.obstacle_height_m is not None:
        ridge_db = obstructions.ridge_db(
            freq_ghz=freq_ghz,
            distance_m=station.obstacle_distance_m,
            height_m=station.obstacle_height_m,
            elevation_deg=elevation_deg,
        )
    losses = {
        "free_space_db": float(loss_db("free-space", path, [look.range_km])[0]),
        "gas_db": air.gas_db,
        "fade_db": air.fade_db,
        "vegetation_db": obstructions.vegetation_db(
            freq_ghz=freq_ghz,
            canopy_m=station.canopy_m,
            elevation_deg=elevation_deg,
            in_leaf=station.in_leaf,
        ),
        "knife_edge_db": ridge_db,
        "pointing_loss_db": dish.pointing_loss_db(station.pointing_error_deg),
        "other_loss_db": station.other_loss_db,
    }
    return Slant(
        **vars(look),
        **losses,
        freq_ghz=freq_ghz,
        dish_gain_dbi=dish.gain_dbi,
        beamwidth_deg=dish.beamwidth_deg,
        off_axis_deg=station.off_axis_deg,
        envelope_dbi=dish.envelope_dbi(station.off_axis_deg),
        objective_dbi=dish.objective_dbi(station.off_axis_deg),
        feed_loss_db=station.feed_loss_db,
        cloud_db=air.cloud_db,
        rain_db=air.rain_db,
        scintillation_db=air.scintillation_db,
        path_loss_db=sum(losses.values()),
        warnings=(*air.warnings, *_warnings(station, ridge_db)),
    )


def _warnings(station: Station, ridge_db: float) -> list[Caution]:
    warnings = []
    low, high = obstructions.VEGETATION_FITTED_GHZ
    if station.canopy_m and not low <= station.freq_ghz <= high:
        warnings.append(
            Caution(
                f"the vegetation loss is extrapolated outside {low:g} to {high:g} GHz",
                code="vegetation-extrapolated",
                understates=True,
            )
        )
    if ridge_db > 6:
        warnings.append(
            Caution(
                "the obstacle hides the satellite; a real ridge costs more than an edge",
                code="satellite-hidden",
                understates=True,
            )
        )
    if station.dish.wavelengths < 5:
        warnings.append(
            Caution(
                "the dish formulas are rough for a dish under five wavelengths across",
                code="small-dish",
                understates=True,
            )
        )
    return warnings
