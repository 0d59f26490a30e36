"""An emitter against some broadcast channels, as campaigns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.campaign_file import Campaign, load_campaign
from campaigns.definition.names import Definitions
from campaigns.definition.schema import CampaignFile
from campaigns.results.band_plan import RfChannel
from campaigns.results.rows import Row
from campaigns.storage.strict_json import plain
from interferers.catalogue import Emitter
from phy.band3 import CENTRES_MHZ
from phy.dab.mode import DabMode
from phy.victims import Victim

_PARKED_DWELL_MS = 1000.0


def channels_of(name: str, victim: Victim, snr_db: float) -> list[RfChannel]:
    """Return a victim's channels: the blocks for DAB, and the television channels for DVB-T2."""
    return [
        RfChannel(label, name, snr_db, mhz, victim.mode.channel_hz / 1e6)
        for label, mhz in sorted(CENTRES_MHZ.items(), key=lambda item: item[1])
        if label.isdigit() != isinstance(victim.mode, DabMode)
    ]


@dataclass(frozen=True, kw_only=True)
class Question:
    file: CampaignFile  # of the user's own names
    definitions: Definitions
    name: str
    study: Mapping[str, Any]  # the keys that all cases share
    scenario: Mapping[str, Any]
    effort: str
    seed: int

    @property
    def emitter(self) -> Emitter:
        return self.definitions.emitters[self.name]

    @property
    def limited_name(self) -> str:
        return f"{self.name[:60]} limited"

    def as_it_is(self, channels: Sequence[RfChannel], freqs_mhz: Sequence[float]) -> list[Row]:
        """Studies of the emitter as it hops, or on each of these frequencies."""
        return [
            self._study(channel, self.name)
            | ({"offset_khz": offsets_khz} if offsets_khz else {"measure": self._hop_measure})
            for channel in channels
            for offsets_khz in [[round(1e3 * (f - channel.centre_mhz), 3) for f in freqs_mhz]]
        ]

    def limited(self, channels: Sequence[RfChannel]) -> list[Row]:
        """Return studies of the emitter when it is limited to a list of frequencies.

        A fixed emitter takes the worst frequency that is left.
        """
        measure = self._hop_measure if self.emitter.hops else "worst"
        return [self._study(each, self.limited_name) | {"measure": measure} for each in channels]

    def campaign(self, studies: Sequence[Row], allowed_mhz: Sequence[float] = ()) -> Campaign:
        table = self.file.model_dump(exclude_unset=True, exclude={"compare_with"})
        table |= {"name": f"{self.name[:60]} by channel", "seed": self.seed, "effort": self.effort}
        table |= {"study": list(studies), "scenario": [dict(self.scenario)]}
        if allowed_mhz:
            dwell_ms = self.emitter.dwell_ms or _PARKED_DWELL_MS
            listed = replace(self.emitter, dwell_ms=dwell_ms, hop_list_mhz=tuple(allowed_mhz))
            table["emitters"] = self.file.emitters | {self.limited_name: plain(listed)}
        return load_campaign(table, folder=self.definitions.folder)

    @property
    def _hop_measure(self) -> str:
        return self.study.get("measure", "hopping")

    def _study(self, channel: RfChannel, interferer: str) -> Row:
        own = {"victim": channel.victim, "snr_db": channel.snr_db, "rf_channel": channel.name}
        return {**self.study, **own, "interferer": interferer}
