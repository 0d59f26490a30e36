"""The `list` command, which is `catalogue` in Python."""

from typing import Any

from campaigns.definition.broadcasts import BROADCASTS
from campaigns.definition.names import STUDY_RECEIVER
from campaigns.results.named_dict import NamedDict
from campaigns.storage.strict_json import plain
from campaigns.studies import bundled_names
from interferers.catalogue import EMITTERS
from interferers.loops import WAVEFORMS
from interferers.masks import MASKS
from phy.channel.channels import CHANNELS
from phy.receiver.receivers import RECEIVERS
from phy.victims import VICTIMS
from propagation.auto import AUTO, AUTO_DESCRIPTION
from propagation.registry import MODELS
from protection.coverage.reception import RECEPTIONS
from protection.criteria import CRITERIA

_ByName = dict[str, dict[str, Any]]


class Catalogue(NamedDict):
    victims: _ByName
    interferers: _ByName
    masks: _ByName
    waveforms: _ByName
    channels: _ByName
    receivers: _ByName
    receptions: _ByName
    criteria: _ByName
    models: _ByName
    campaigns: _ByName


def catalogue() -> Catalogue:
    """Everything built in, by kind and name. Masks are shown for a 25 kHz channel.

    >>> catalogue()["interferers"]["hq2"]["dwell_ms"]
    200
    """
    kinds = {
        "victims": VICTIMS,
        "interferers": EMITTERS,
        "masks": {name: build(25e3) for name, build in MASKS.items()},
        "waveforms": {
            name: {"description": text}
            for name, (text, *_) in [*WAVEFORMS.items(), *BROADCASTS.items()]
        },
        "channels": {name: {"description": text} for name, text in CHANNELS.items()},
        "receivers": RECEIVERS
        | {
            STUDY_RECEIVER: {
                "description": "Stands for the receiver of FOI-R--4043--SE; one for each victim"
            }
        },
        "receptions": RECEPTIONS,
        "criteria": CRITERIA,
        "models": {name: {"description": model.description} for name, model in MODELS.items()}
        | {AUTO: {"description": AUTO_DESCRIPTION}},
        "campaigns": {name: {"description": text} for name, text in bundled_names().items()},
    }
    return Catalogue(**plain(kinds))
