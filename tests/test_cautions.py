"""Every warning has a code, and keeps it on its way to the user."""

import ast
import copy
import itertools
import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

import campaigns
import propagation
from campaigns.definition.scenarios import expand_scenarios
from campaigns.engine import pools
from campaigns.results.rows import ratio_rows
from campaigns.results.stored_warnings import restore_codes
from campaigns.statistics.counts import Counts
from campaigns.statistics.ledger import Batch
from campaigns.storage.safe_writing import write_csv
from propagation.cautions import Caution, warning_details
from propagation.registry import MODELS
from tests.support import ROOT

PACKAGES = ("campaigns", "propagation", "protection")
# Where nothing may hold a warning as a plain string. The type checker then follows each one.
CODED = ("propagation", "protection", "campaigns")
OF_WARNINGS = re.compile(r"(\w+_)?(warnings?|cautions?|warn)")
WELL_FORMED = re.compile(r"[a-z]+(-[a-z]+){0,4}")


def nodes(*folders):
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                yield f"{path.relative_to(ROOT)}:{getattr(node, 'lineno', 0)}", node


def is_named_for_warnings(node):
    return bool(OF_WARNINGS.fullmatch(getattr(node, "id", None) or getattr(node, "attr", "")))


def has_bare_text(node):
    match node:
        case ast.JoinedStr() | ast.Constant(value=str()):
            return True
        case ast.List(elts=parts) | ast.Tuple(elts=parts):
            return any(map(has_bare_text, parts))
        case ast.BinOp(left=first, right=second) | ast.IfExp(body=first, orelse=second):
            return has_bare_text(first) or has_bare_text(second)
        case ast.Starred(value=part) | ast.ListComp(elt=part) | ast.GeneratorExp(elt=part):
            return has_bare_text(part)
    return False


def lacks_a_code(node):
    def is_plain(annotation):
        return bool(
            annotation and re.search(r"(list|tuple|Sequence)\[str\b", ast.unparse(annotation))
        )

    match node:
        case ast.Assign(targets=[target], value=value) | ast.AugAssign(target=target, value=value):
            return is_named_for_warnings(target) and has_bare_text(value)
        case ast.Call(func=ast.Attribute(value=target, attr="append" | "insert" | "extend")):
            return is_named_for_warnings(target) and any(map(has_bare_text, node.args))
        case ast.keyword(arg="warnings", value=value):
            return has_bare_text(value)
        case ast.AnnAssign(target=target, annotation=annotation, value=value):
            is_read_from_a_file = value and ast.unparse(value).startswith("Field(")
            return (
                is_named_for_warnings(target) and is_plain(annotation) and not is_read_from_a_file
            )
        case ast.FunctionDef(name=name, returns=annotation):
            return bool(OF_WARNINGS.fullmatch(name)) and is_plain(annotation)
    return False


@pytest.mark.parametrize(
    "source",
    [
        "warnings.append(f'{n} rows')",
        "warnings += ['too near'] * near",
        "Trace(warnings=('too near',))",
        "warnings: list[str] = []",
        "def mask_warnings() -> tuple[str, ...]: ...",
    ],
)
def test_the_check_knows_a_warning_without_a_code(source):
    assert any(map(lacks_a_code, ast.walk(ast.parse(source))))


def test_no_warning_is_made_without_a_code():
    assert [place for place, node in nodes(*CODED) if lacks_a_code(node)] == []


@pytest.mark.validation
def test_codes_are_well_formed():
    codes = {
        keyword.value.value
        for _, node in nodes(*PACKAGES)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Caution"
        for keyword in node.keywords
        if keyword.arg == "code" and isinstance(keyword.value, ast.Constant)
    }
    assert {"no-cliff", "beyond-horizon", "truncated"} <= codes
    assert [code for code in codes if not WELL_FORMED.fullmatch(code)] == []


@pytest.mark.parametrize("model", MODELS)
def test_a_model_warns_with_codes(model):
    found = []
    for (tx_m, rx_m), ground in itertools.product([(2, 30), (3000, 600)], ["average", "wet"]):
        settings = {"tx_height_m": tx_m, "rx_height_m": rx_m, "ground": ground}
        path = propagation.Path(freq_mhz=225, **settings)
        found += propagation.validity_warnings(model, path, [0.002, 5, 900])
    assert found
    assert all(WELL_FORMED.fullmatch(each.code) and each.code != "uncoded" for each in found)


def test_a_caution_is_a_string_that_keeps_its_code_when_copied():
    said = Caution("too near", code="near-field", understates=True)
    assert (json.dumps(said), {"too near": 1}[said]) == ('"too near"', 1)
    for each in copy.deepcopy(said), pickle.loads(pickle.dumps(said)), said.reworded("too near"):
        assert warning_details([each]) == [
            {"text": "too near", "code": "near-field", "understates": True}
        ]


@pytest.fixture
def warned(monkeypatch, tmp_path):
    """Results with a warning from a mask's file, and one from a profile's."""
    clean = Counts.of_blocks(np.zeros(192, int), 2304)
    monkeypatch.setattr(
        pools, "simulate", lambda job: Batch({"output": clean, "inner": clean}, 1, 0)
    )
    (tmp_path / "hill.csv").write_text("distance_km,height_m\n0,5\n1,9\n1,9\n2,7\n3,5\n")
    (tmp_path / "mask.csv").write_text("offset_khz,level_dbsd\n0,0\n12,0\n20,-30\n")
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    return campaigns.run(tmp_path / "campaign.toml", tmp_path / "out", workers=1)


CAMPAIGN = """
effort = "quick"
masks.own = { file = "mask.csv" }

[[study]]
victim = "dab"
snr_db = 12
interferer = "marlin-25"
mask = "own"
offset_khz = 0

[[scenario]]
name = "hill"
model = "p1812"
tx_height_m = 10
rx_height_m = 3
profile = "hill.csv"
"""
OF_THE_FILES = {"mask-floor-held": False, "points-repeated": False}


def codes_of_the_files(results):
    (note,), (of_profile,) = results.cases[0].notes, results.scenarios[0].profile.warnings
    return {each.code: each.understates for each in (note, of_profile)}


def test_codes_come_back_from_a_results_file(warned, tmp_path):
    assert codes_of_the_files(warned) == OF_THE_FILES
    stored = campaigns.read_results(tmp_path / "out")
    assert codes_of_the_files(stored) == OF_THE_FILES
    (scenario,) = expand_scenarios(stored.campaign["scenario"])
    assert scenario.profile.warnings[0].code == "points-repeated"


def test_a_warning_that_was_stored_without_a_code_is_not_taken_as_harmless(warned):
    texts_only = replace(
        warned,
        campaign=json.loads(json.dumps(warned.campaign)),
        cases=[replace(case, notes=tuple(map(str, case.notes))) for case in warned.cases],
    )
    restore_codes(texts_only, [])
    assert codes_of_the_files(texts_only) == {"uncoded": True}
    assert texts_only.cases[0].notes == warned.cases[0].notes


def test_codes_come_back_from_a_table_of_ratios(warned, tmp_path):
    made = (Caution("first", code="one", understates=True), Caution("second", code="two"))
    (row,) = ratio_rows([replace(warned.answers()[0], warnings=made)])

    def read_back(row):
        write_csv(tmp_path / "ratios.csv", [row])
        (answer,) = campaigns.read_results(tmp_path / "ratios.csv").answers()
        return [(w.code, w.understates) for w in answer.warnings if w in made]

    assert read_back(row) == [("one", True), ("two", False)]
    assert read_back(row | {"warnings": ["second"]}) == [("uncoded", True)]
