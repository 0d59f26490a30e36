import os
import subprocess
import sys
import time

import pytest

import campaigns
from campaigns.engine import dask_pool, searches
from tests.campaigns.small import stored_counts

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]
POINT = {"victim": "dab", "snr_db": 10, "interferer": "marlin-100", "offset_khz": 0, "sir_db": 0}


@pytest.fixture
def cluster(tmp_path):
    """It has no worker yet."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **local) as found:
        yield found


def test_a_run_says_that_it_waits_for_workers_and_goes_on_with_the_first(cluster, tmp_path, caplog):
    def progress(*_):
        if "Waiting for workers" in caplog.text:
            cluster.scale(1)
        assert time.monotonic() < deadline

    deadline, address = time.monotonic() + 240, cluster.scheduler_address
    study = {"effort": "quick", "study": POINT}
    assert campaigns.run(study, tmp_path, scheduler=address, progress=progress).complete


@pytest.mark.parametrize("late", [False, True], ids=["there at the start", "joining later"])
def test_a_worker_with_another_coexsim_is_named(cluster, tmp_path, late):
    (tmp_path / "coexsim-0.0.7.dist-info").mkdir()
    (tmp_path / "coexsim-0.0.7.dist-info" / "METADATA").write_text("Name: coexsim\nVersion: 0.0.7")
    address = cluster.scheduler_address
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    command += ["--no-dashboard", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(tmp_path)}) as worker:
        try:
            if not late:
                cluster.wait_for_workers(1, timeout=240)
            with pytest.raises(ValueError, match=r"version mismatch: .*worker.* coexsim 0\.0\.7"):
                campaigns.run({"study": POINT}, tmp_path / "out", scheduler=address)
        finally:
            worker.kill()


def test_another_dask_is_named_at_once_and_again_with_a_failure(cluster, monkeypatch, caplog):
    real = distributed.Client.get_versions

    def get_versions(client):
        found = real(client)
        found["scheduler"]["packages"]["distributed"] = "2023.1.0"
        return found

    monkeypatch.setattr(distributed.Client, "get_versions", get_versions)
    words = "version mismatch: the scheduler has distributed 2023.1.0"
    with pytest.raises(ValueError, match=words), dask_pool.cluster_pool(cluster.scheduler_address):
        raise distributed.comm.CommClosedError
    assert words in caplog.text


@pytest.mark.validation
@pytest.mark.parametrize("errand_seconds", [60, 0.05], ids=["whole", "in parts"])
def test_searches_handed_to_workers_give_the_same_results(
    cluster, tmp_path, monkeypatch, errand_seconds
):
    study = POINT | {"snr_db": [10, 12, 14], "waveform": "gmsk", "criterion": 1e-2}
    campaign = {"effort": "quick", "study": {k: v for k, v in study.items() if k != "sir_db"}}
    monkeypatch.setattr(campaigns.Results, "write_report", lambda *_, **__: None)
    here = campaigns.run(campaign, tmp_path / "here")
    # One case is stored already, and another is begun.
    campaigns.run(campaign | {"study": campaign["study"] | {"snr_db": 12}}, tmp_path / "there")
    campaigns.run({"effort": "quick", "study": study | {"sir_db": -60}}, tmp_path / "there")
    cluster.scale(1)
    cluster.wait_for_workers(1, timeout=240)
    calls, real = [], dask_pool.ClusterPool.call
    monkeypatch.setattr(searches, "STEERED_WORKERS", 0)
    monkeypatch.setattr(searches, "ERRAND_SECONDS", errand_seconds)
    monkeypatch.setattr(dask_pool.ClusterPool, "call", lambda *a: calls.append(a[1]) or real(*a))
    there = campaigns.run(campaign, tmp_path / "there", scheduler=cluster.scheduler_address)
    assert there.distances() == here.distances()
    assert set(stored_counts(tmp_path / "here")) <= set(stored_counts(tmp_path / "there"))
    assert set(calls) == {searches.run_errand}
    assert len(calls) == 2 or errand_seconds < 1
