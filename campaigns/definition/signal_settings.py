"""The settings of one signal, which `ber` and `iq` share."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from campaigns.definition.campaign_file import read_campaign_file
from campaigns.definition.levels import tuned
from campaigns.definition.link_setup import Setup, resolve_setup
from campaigns.definition.names import Definitions
from campaigns.options.signal import ReceivedOptions, SignalAtSir
from campaigns.refusals import look_up, named
from interferers.placements import Placement
from phy.receiver.receivers import Receiver
from propagation.cautions import Caution

_OF_A_RECORDING = {
    "waveform_rate_hz": "sample_rate_hz",
    "waveform_format": "format",
    "waveform_centre_khz": "centre_khz",
}
_SETTINGS = [field.name for field in fields(ReceivedOptions) if field.name != "campaign"]
NEED_AN_INTERFERER = (
    "sir_db",
    "offset_khz",
    "mask",
    "waveform",
    "nets",
    "duty_cycle",
    *_OF_A_RECORDING,
)


@dataclass(frozen=True)
class Signal:
    setup: Setup
    placement: Placement | None
    settings: dict[str, Any]  # as used, with every default filled in
    files: list[Path]  # that were read

    @classmethod
    def resolve(cls, given: SignalAtSir) -> Self:
        """Resolve the options into a signal. A hopper hops, unless an offset parks it."""
        campaign = given.campaign
        stated_or_usual = {name: getattr(given, name) for name in _SETTINGS if hasattr(given, name)}
        definitions = read_campaign_file(campaign)[1] if campaign else Definitions()
        choice: dict[str, Any] = {"receiver": "clipped", "injection": "waveform", **stated_or_usual}
        _check_interferer(choice)
        stated = {
            own: choice[key] for key, own in _OF_A_RECORDING.items() if choice[key] is not None
        }
        if stated:
            if not (given.waveform and Path(definitions.folder, given.waveform).is_file()):
                names = ", ".join(map(named, _OF_A_RECORDING))
                raise ValueError(f"{names} need a file as the waveform")
            recorded = definitions.recorded({"file": given.waveform} | stated)
            definitions.recordings[given.waveform] = recorded
        adjusted = {
            f.name: choice[f.name] for f in fields(Receiver) if choice.get(f.name) is not None
        }
        victim = tuned(look_up("victim", given.victim, definitions.victims), choice)
        snr_db = float("inf") if given.snr_db is None else given.snr_db
        setup = resolve_setup(
            choice | {"receiver_settings": adjusted},
            definitions,
            victim=victim,
            snr_db=snr_db,
            seed=given.seed,
        )
        used: dict[str, Any] = stated_or_usual | {
            "centre_mhz": victim.centre_mhz,
            "doppler_hz": setup.noise.channel.doppler_hz,
            "echo_guard_pct": setup.noise.channel.echo_guard_pct,
        }
        used |= {key: value for key, value in vars(setup.noise.receiver).items() if key in used}
        placement: Placement | None = None
        if interferer := setup.interferer:
            used |= {"mask": interferer.mask_name, "waveform": interferer.waveform_name}
            if interferer.emitter.hops and given.offset_khz is None:
                used |= {"nets": given.nets or 1, "duty_cycle": given.duty_cycle or 1.0}
                placement = interferer.hopping(used["nets"], duty_cycle=used["duty_cycle"])
            elif given.nets or given.duty_cycle:
                raise ValueError(
                    f"{named('nets')} and {named('duty_cycle')} need a hopping interferer, "
                    f"without {named('offset_khz')}"
                )
            else:
                used["offset_khz"] = given.offset_khz or 0.0
                placement = interferer.parked([used["offset_khz"]])
        return cls(setup, placement, used, definitions.files)

    @property
    def facts(self) -> dict[str, Any]:
        """The facts of the signal that go into the basis of an answer."""
        names = ("victim", "channel", "interferer", "mask", "nets", "duty_cycle", "sir_db")
        facts = {name: self.settings[name] for name in names}
        receiver = self.settings.get("receiver")
        return facts | {
            "freq_mhz": self.settings["centre_mhz"],
            "receivers": receiver and [receiver],
        }

    @property
    def warnings(self) -> list[Caution]:
        return list(self.setup.interferer.warnings) if self.setup.interferer else []


def _check_interferer(choice: Mapping[str, Any]) -> None:
    if choice["interferer"] is not None and choice["sir_db"] is None:
        raise ValueError(f"an interferer needs {named('sir_db')}")
    stray = [named(key) for key in NEED_AN_INTERFERER if choice[key] is not None]
    if choice["interferer"] is None and stray:
        raise ValueError(f"{' and '.join(stray)} would need an interferer")
