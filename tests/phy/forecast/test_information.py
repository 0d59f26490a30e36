"""The information in DVB-T2's soft bits, against its definition and against the decoder."""

import numpy as np
import pytest

from phy.batch.link import BroadcastLink
from phy.channel.air import Conditions
from phy.fec.ldpc_decoder import STEPS_PER_LLR
from phy.forecast.dvbt2_batch import margins
from phy.receiver.receivers import RECEIVERS
from phy.victims import VICTIMS


def link_at(snr_db, receiver="clipped"):
    mode, conditions = VICTIMS["dvbt2-v21"].mode, Conditions(snr_db=snr_db)
    return BroadcastLink(mode=mode, receiver=RECEIVERS[receiver], conditions=conditions)


@pytest.mark.parametrize("snr_db", [16, 21])
def test_the_kernel_is_just_below_its_plain_twin(snr_db):
    link = link_at(snr_db)
    drawn = link.draw_batch(seed=1, key=(0, 0))
    (soft,) = link.soft_bits(drawn)
    llrs = soft.agreement[:4, :, np.newaxis] / STEPS_PER_LLR * np.geomspace(0.5, 2, 15)
    plain = 1 - np.logaddexp(0, -llrs).mean(axis=1).min(axis=1) / np.log(2)
    shortfall = plain - margins(link, drawn, decode=False, strained=0).words[0, :4]
    assert 0 < shortfall.min() <= shortfall.max() < 0.02
    assert np.ptp(shortfall) < 0.0005


def test_erasures_break_a_codeword_where_noise_does():
    def words(snr_db):
        link = link_at(snr_db)
        drawn = link.draw_batch(seed=1, key=(0, 0))
        failed = link.errors(drawn)["output"].errors > 0
        return margins(link, drawn, decode=False, strained=0).words[0], failed

    held, failed = np.concatenate([words(db) for db in (18.3, 18.45, 18.6)], axis=1)
    assert 0.1 < failed.mean() < 0.9
    link = link_at(18.9)
    drawn = (link.draw_batch(seed=1, key=(0, n)) for n in range(4))
    broken = [margins(link, each, decode=True, strained=3).broken for each in drawn]
    limit = np.quantile(held, failed.mean())
    assert np.mean(broken, axis=(0, 1))[1] == pytest.approx(limit, abs=0.002)
