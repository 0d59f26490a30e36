import pytest

from tests.campaigns.workbench.serving import Server, User


@pytest.fixture
def start(tmp_path):
    """Starts a workbench for the folder "cases". None of them may log an error."""
    servers = []

    def started(*script):
        servers.append(Server(tmp_path / "cases", tmp_path / "store", *script))
        return servers[-1]

    (tmp_path / "cases").mkdir()
    yield started
    assert [line for each in servers if each.process.poll() is None for line in each.kill()] == []


@pytest.fixture
def user(browser):
    return User(browser)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current one, as it is while the workbench serves."""
    (tmp_path / "cases").mkdir()
    monkeypatch.chdir(tmp_path / "cases")
    return tmp_path / "cases"
