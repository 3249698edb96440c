"""What a study's gaps are measured against, and its tables and picture."""

import csv
from xml.etree import ElementTree

import pytest

from mipvrp import StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.studies.gap_plot import gap_curves
from mipvrp.studies.references import Reference
from mipvrp.studies.summary import summarise

AWKWARD = "=a_b & 5% $x$ \\input{y} <i>"


def record(method, objective, bound=None, history=(), **more):
    status = "optimal" if objective == bound else "feasible"
    figures = {"objective": objective, "lower_bound": bound, "seconds": 4.0, "statistics": {"history": history}}
    return StudyRecord(**{"file": "a", "digest": "", "method": method, "seed": 0, "status": status} | figures | more)


def study_of(*records, given=None):
    return summarise(records, len(records), Objective(), {"a": Reference(*given)} if given else {})


@pytest.mark.parametrize(
    ("exact", "given", "reference", "doubt"),
    [
        ((100, 100), None, ("optimum", 100), None),
        ((130, 120), None, ("optimum", 120), None),
        ((100, 100), ("given optimum", 100), ("optimum", 100), None),
        ((100, 100), ("given optimum", 90), ("optimum", 100), "below the proved lower bound"),
        ((100, 100), ("given optimum", 110), ("optimum", 100), "is beaten"),
        ((110, 80), ("given optimum", 100), ("given optimum", 100), None),
        ((110, 80), ("given bound", 70), ("lower bound", 80), None),
        ((110, 80), ("given bound", 115), ("given bound", 115), "is beaten"),
    ],
)
def test_a_proof_comes_before_a_claim(exact, given, reference, doubt):
    study = study_of(record("mine", 120), record("bcp", *exact), given=given)
    row, value = study.summary[0], reference[1]
    assert (row.reference, row.reference_value) == reference
    assert (row.gap, row.gap_over_reference) == pytest.approx(((120 - value) / 120, (120 - value) / value))
    assert study.contradicted == bool(doubt)
    assert not doubt or doubt in study.notes[0]
    assert any("your claim" in note for note in study.notes) == reference[0].startswith("given")


def test_frames_have_numbers_even_where_nothing_is_known():
    study = study_of(record("mine", 120))
    assert study.to_frame()["gap"].dtype == float
    assert study.to_frame(summary=True)["runs"].tolist() == [1, 1]
    assert "gap_over_reference" in study_of().to_frame()
    assert "add an exact method" in study.notes[0]


def test_users_text_stays_text(tmp_path):
    study = study_of(record(AWKWARD, 80), record("_b", 120, file="[é]\n"), given=("given optimum", 100))
    study.to_csv(tmp_path / "a.csv")
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["method"], first["gap"], second["file"]) == (f"'{AWKWARD}", "-0.25", "[é]\n")
    table = study.to_latex()
    escaped = r"=a\_b \& 5\% \$x\$ \textbackslash{}input\{y\} \textless{}i\textgreater{}"
    assert rf"a & 100$^b$ & {escaped} & 1/1 & 80 & $-$25.00 & $-$20.00 & 4.00 \\" in table
    assert r"{[}é]\textbackslash{}n & --" in table
    assert "not proved in this study" in table
    study.plot(tmp_path / "a.svg")
    assert {AWKWARD, "Gap to the given optimum"} <= set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_a_curve_begins_once_every_run_has_a_solution():
    quick = record("mine", 110, history=[[0.5, None, 0], [1, 150, 0], [3, 110, 0]])
    slow = record("mine", 130, history=[[2, 130, 0]], seed=1)
    study = study_of(quick, slow, record("mine", None, status="unknown", seed=2), given=("given bound", 100))
    seconds, gaps = gap_curves(study.runs, study.results, "cost")["mine"]
    assert (seconds.tolist(), gaps.tolist()) == ([2, 3, 4], pytest.approx([0.4, 0.2, 0.2]))
