import errno
import pathlib
import signal
import time

import h5py
import numpy as np
import pytest

import campaigns
from campaigns import running
from campaigns.definition import curve_spec
from campaigns.engine import batch_job, pools
from campaigns.results import checkpoints
from campaigns.storage import safe_writing
from tests.campaigns.real_link import stored
from tests.campaigns.small import CAMPAIGN, start_run, stored_batches, stored_counts, write_campaign
from tests.support import DATA

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]
POINT = {"victim": "dab", "snr_db": 10, "interferer": "marlin-100", "offset_khz": 0, "sir_db": 0}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    stored(write_campaign(folder), folder, workers=1)
    return stored_counts(folder)


@pytest.fixture
def simulated(monkeypatch):
    """The jobs that were really simulated."""
    jobs = []

    def simulate(job):
        jobs.append(job)
        return batch_job.simulate(job)

    monkeypatch.setattr(pools, "simulate", simulate)
    return jobs


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def batches_in(folder):
    return len(stored_batches(folder)) if (folder / "results.h5").exists() else 0


@pytest.mark.validation
def test_a_cluster_gives_the_same_counts_though_a_worker_is_killed(tmp_path, reference):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options, silence_logs=50, local_directory=tmp_path) as cluster:
        doomed = cluster.workers[0].process.process
        with start_run(
            write_campaign(tmp_path), tmp_path, "--scheduler", cluster.scheduler_address
        ) as run:
            wait_for(lambda: batches_in(tmp_path) > 30 or run.poll() is not None)
            assert batches_in(tmp_path) < len(reference) / 2
            cluster.sync(doomed.kill)
            assert run.wait(240) == 0, run.stderr.read()
    assert stored_counts(tmp_path) == reference


@pytest.mark.validation
def test_a_run_killed_at_random_moments_resumes_to_the_same_counts(tmp_path, reference, rng):
    campaign, stored = write_campaign(tmp_path), 0
    for how in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
        goal = stored + rng.integers(1, len(reference) // 8)
        with start_run(campaign, tmp_path) as run:
            wait_for(lambda goal=goal: batches_in(tmp_path) >= goal)
            time.sleep(rng.uniform(0, 0.05))
            run.send_signal(how)
            assert run.wait(60) == (130 if how == signal.SIGINT else -how)
            assert "Traceback" not in run.stderr.read()
        partial, stored = campaigns.read_results(tmp_path), batches_in(tmp_path)
        assert stored >= goal
        assert not partial.complete
        assert "unresolved" in {row["outcome"] for row in partial.distances()}
    assert campaigns.run(campaign, tmp_path).complete
    assert stored_counts(tmp_path) == reference


def test_a_second_run_on_a_folder_is_refused_but_reading_works(cli, tmp_path):
    campaign = write_campaign(tmp_path)
    with start_run(campaign, tmp_path, "--effort", "thorough") as run:
        wait_for(lambda: batches_in(tmp_path))
        refusal, table = cli("run", campaign, "-o", tmp_path), cli("distances --json", tmp_path)
        run.kill()
    assert "another run is writing" in refusal.error
    assert len(table.json["distances"]) == 4


def test_only_what_is_new_is_simulated(tmp_path, simulated):
    campaigns.run({"study": POINT}, tmp_path, effort="quick")
    first = stored_counts(tmp_path)
    simulated.clear()
    renamed = {"emitters": {"own": {"bandwidth_khz": 100, "power_w": 5}}}
    campaigns.run(
        renamed | {"study": POINT | {"interferer": "own", "snr_db": 10.0}}, tmp_path, effort="quick"
    )
    assert simulated == []
    campaigns.run({"study": POINT | {"sir_db": [0, -5]}}, tmp_path, effort="quick")
    assert {job.sir_db for job in simulated} == {-5}
    campaigns.run({"study": POINT | {"snr_db": 11}}, tmp_path, effort="quick")
    assert set(first) < set(stored_counts(tmp_path))


@pytest.mark.validation
def test_more_effort_adds_batches(tmp_path, simulated):
    study = {"study": POINT | {"sir_db": 30}}
    (quick,) = campaigns.run(study, tmp_path, effort="quick").curves()
    simulated.clear()
    (standard,) = campaigns.run(study, tmp_path, effort="standard").curves()
    assert len(simulated) == standard["batches"] - quick["batches"] > 0


def test_changed_physics_never_reuses_counts(tmp_path, monkeypatch):
    def curve(shoulder_db):
        (tmp_path / "mask.csv").write_text(
            f"offset_khz,level_dbsd\n50,0\n100,{shoulder_db}\n900,-70\n"
        )
        return campaigns.run(
            {"study": POINT | {"mask": str(tmp_path / "mask.csv")}}, tmp_path, effort="quick"
        ).curves()[0]

    first, edited = curve(-30), curve(-10)
    assert edited["bep"] > 2 * first["bep"]
    assert curve(-30) == first
    monkeypatch.setattr(curve_spec, "MODEL_REVISION", curve_spec.MODEL_REVISION + 1)
    assert curve(-30)["curve"] != first["curve"]


def test_a_full_disk_keeps_the_last_checkpoint(cli, tmp_path, monkeypatch):
    real, writes = pathlib.Path.write_bytes, []

    def write_bytes(path, data):
        writes.append(path)
        if len(writes) > 20:
            real(path, bytes(data)[:1000])
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, data)

    campaign = write_campaign(tmp_path)
    monkeypatch.setattr(running, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(pathlib.Path, "write_bytes", write_bytes)
    assert "results.h5: No space left" in cli("run", campaign, "-o", tmp_path).error
    assert batches_in(tmp_path) > 0
    assert not list(tmp_path.glob("*.part"))


@pytest.fixture
def hold_open(monkeypatch):
    """Make results.h5 irreplaceable for so many attempts, as a reader does on Windows."""
    real, left = pathlib.Path.replace, [0]

    def replace(draft, path):
        if path.name == "results.h5" and left[0] > 0:
            left[0] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(draft, path)

    monkeypatch.setattr(pathlib.Path, "replace", replace)
    monkeypatch.setattr(safe_writing, "_RETRY_WAITS_S", (0, 0))
    return lambda attempts: left.__setitem__(0, attempts)


@pytest.mark.parametrize("checkpoint_seconds", [0, 1e9], ids=["during the run", "at its end"])
def test_a_file_that_is_being_read_does_not_end_the_run(
    tmp_path, monkeypatch, caplog, hold_open, checkpoint_seconds
):
    campaigns.run({"study": POINT}, tmp_path / "free", effort="quick")
    monkeypatch.setattr(running, "CHECKPOINT_SECONDS", checkpoint_seconds)
    hold_open(10)
    assert campaigns.run({"study": POINT}, tmp_path, effort="quick").complete
    assert stored_counts(tmp_path) == stored_counts(tmp_path / "free")
    assert caplog.text.count("trying again") == 1
    assert not (tmp_path / "results.journal").exists()


def test_a_file_that_is_never_let_go_loses_no_batch(tmp_path, monkeypatch, hold_open, simulated):
    monkeypatch.setattr(checkpoints, "FINAL_PATIENCE_SECONDS", 0)
    hold_open(10**9)
    with pytest.raises(ValueError, match=r"in use.*kept in results.journal"):
        campaigns.run({"study": POINT}, tmp_path, effort="quick")
    count = len(simulated)
    hold_open(0)
    assert campaigns.run({"study": POINT}, tmp_path, effort="quick").complete
    assert len(simulated) == count == len(stored_counts(tmp_path))


@pytest.mark.validation
def test_a_large_run_is_journalled_and_survives_a_crash(tmp_path, monkeypatch, reference):
    def crash(*_, **__):
        raise SystemExit

    def progress(done, _):
        if done:
            raise KeyboardInterrupt

    campaign, journal = write_campaign(tmp_path), tmp_path / "results.journal"
    monkeypatch.setattr(running, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(checkpoints, "REWRITE_ROWS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(checkpoints.Checkpoints, "save_last", crash)
        with pytest.raises(SystemExit):
            campaigns.run(campaign, tmp_path, workers=1, progress=progress)
    whole = len(campaigns.read_results(tmp_path).ledger)
    assert batches_in(tmp_path) < 10 < whole
    journal.write_bytes(journal.read_bytes()[: journal.stat().st_size // 2])
    assert 10 < len(campaigns.read_results(tmp_path).ledger) < whole
    assert campaigns.run(campaign, tmp_path).complete
    assert stored_counts(tmp_path) == reference
    assert not journal.exists()


@pytest.mark.validation
def test_counts_depend_on_no_workers_cache_or_groups(tmp_path, monkeypatch, reference):
    monkeypatch.setattr(pools, "CACHE_BYTES_PER_WORKER", 2e7)
    monkeypatch.setattr(pools.ThreadPool, "group_seconds", 1e-9)
    campaigns.run(write_campaign(tmp_path), tmp_path, workers=2)
    assert stored_counts(tmp_path) == reference


@pytest.mark.validation
def test_the_outlook_grows_from_the_start_to_the_report(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_OUTLOOK_SECONDS", 0)
    told = []
    campaigns.run(write_campaign(tmp_path), tmp_path, outlook=told.append)
    shares = [work.share_done for work in told]
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[len(shares) // 2] < shares[-1] < 1
    assert told[-1].doing == "reporting"
    assert told[-1].seconds_left < told[0].seconds_left


def foreign(path):
    with h5py.File(path, "w") as file:
        file["thesis"] = np.arange(5)


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 4


def corrupt(path):
    with h5py.File(path) as file:
        place = file["batches"].id.get_chunk_info(0).byte_offset + 20
    data = bytearray(path.read_bytes())
    data[place] ^= 0xFF
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "cut short"),
        (lambda path: path.write_text("notes"), "not an HDF5 file"),
        (corrupt, "damaged"),
        (foreign, "not coexsim results"),
        (newer, "upgrade coexsim"),
    ],
)
def test_an_unreadable_file_is_named_and_never_overwritten(cli, tmp_path, spoil, words):
    path = tmp_path / "results.h5"
    path.write_bytes((DATA / "results-v1.h5").read_bytes())
    spoil(path)
    before = path.read_bytes()
    assert words in cli("run quickstart -o", tmp_path).error
    assert words in cli("distances", path).error
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * 1_000_001, "1 MB"),
        ("a = " + "[" * 50_000, "nested"),
        (
            CAMPAIGN + f"nets = {list(range(1, 12))}\noffset_khz = {list(range(1000))}",
            "at most 10000 cases",
        ),
        (CAMPAIGN + "sir_db = {start = 0, stop = 1, step = 1e-9}", "1000 values"),
    ],
    ids=["size", "nesting", "cases", "sweep"],
)
def test_campaigns_past_the_limits_are_refused(cli, tmp_path, simulated, text, words):
    assert words in cli("run", write_campaign(tmp_path, text), "-o", tmp_path / "out").error
    assert simulated == []


def test_a_dry_run_lists_the_cases_and_writes_nothing(cli, tmp_path):
    line = ("run --dry-run --json", write_campaign(tmp_path), "-o", tmp_path / "out")
    found = cli(*line).json
    assert [(case["victim"], case["measure"]) for case in found["cases"]] == [
        ("dab", "mean"),
        ("small", "worst"),
    ]
    assert (
        cli(*line, "--effort", "thorough").json["estimated_seconds"]
        > found["estimated_seconds"]
        > 0
    )
    assert not (tmp_path / "out").exists()
