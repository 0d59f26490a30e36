import functools

import pytest

import campaigns
from campaigns.assessment import shelf
from campaigns.results.answers import answer
from tests.campaigns.assessment.cases import write_case


@functools.cache
def _answers():
    return {}


@pytest.fixture(autouse=True)
def _each_stored_case_is_answered_once(monkeypatch):
    """Reading the same counts again would take most of these tests' time."""

    def remembered(case, ledger):
        key = repr(case)
        if key not in _answers():
            _answers()[key] = answer(case, ledger)
        return _answers()[key]

    monkeypatch.setattr(shelf, "answer", remembered)


@pytest.fixture
def no_memo(monkeypatch):
    monkeypatch.setattr("campaigns.report.memo.files.write_memo", lambda *_: [])


@pytest.fixture
def assessed(tmp_path, no_memo):
    def assess(*radios, **tables):
        return campaigns.assess(write_case(tmp_path, *radios, **tables), output=tmp_path / "out")

    return assess


@pytest.fixture(autouse=True)
def _only_the_library_answers(request, monkeypatch):
    """A ratio that it lacks would take minutes, so a test that needs one must ask for a store."""
    if "store" not in request.fixturenames:
        monkeypatch.setattr(
            shelf.Shelf, "simulate", lambda _, lacking, *__: pytest.fail(str(lacking))
        )
