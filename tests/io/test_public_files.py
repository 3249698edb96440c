import csv

import pytest

from mipvrp import read, verify

from support.data import public
from support.files import refusal

REFUSED = {
    "eil7-mislabelled.vrp": "needs 28 numbers for 7 places, but there are 21",
    "eil13-mislabelled.vrp": "needs 91 numbers for 13 places, but there are 78",
    "NoColonSpecification.txt": "line 2",
}


def test_every_file_is_read_or_refused_as_it_should_be():
    paths = [path for path in public().glob("*/*") if path.suffix not in (".sol", ".csv")]
    assert len(paths) > 200
    for path in paths:
        if path.name in REFUSED:
            assert REFUSED[path.name] in refusal(path)
        else:
            assert read(path).depots


def test_every_published_solution_verifies_at_its_cost():
    with open(public("reference.csv"), encoding="utf-8", newline="") as rows:
        cases = {public(row["file"]): row for row in csv.DictReader(rows) if not row["customers"]}
    solved = {path.with_suffix(".sol"): path for path in cases if path.with_suffix(".sol").exists()}
    assert solved.keys() >= {*public().glob("cvrp/*.sol"), *public().glob("vrptw/*.sol")}
    for solution, path in solved.items():
        verdict = verify(path, solution, rounding=cases[path]["rounding"])
        stated = float(solution.read_text().split()[-1]) / (1000 if "site" in path.parent.name else 1)
        assert verdict.feasible and verdict.objective == pytest.approx(stated, abs=0.01), path


@pytest.mark.parametrize(("name", "cost"), [("CMT6", 555.43), ("PR11A", 6655.55), ("X101-FSMFD", 3517024.32)])
def test_other_tools_solutions_verify(name, cost):
    verdict = verify(public(f"dialects/{name}.vrp"), public(f"dialects/{name}.sol"), rounding="exact")
    assert verdict.feasible and verdict.objective == pytest.approx(cost, abs=0.005)


def test_geo_gives_tsplibs_tour_its_length():
    tour = [0, 13, 12, 11, 6, 5, 14, 4, 10, 8, 9, 15, 2, 1, 3, 7]
    distances = read(public("dialects/ulysses-n16-k3.vrp")).distance_matrix
    assert distances[tour, [*tour[1:], 0]].sum() == 6859


@pytest.mark.parametrize("name", ["eil7", "eil13"])
def test_a_relabelled_matrix_is_the_corrected_one(name):
    relabelled = read(public(f"dialects/{name}-mislabelled.vrp"), matrix_format="LOWER_COL")
    assert relabelled == read(public(f"cvrp/{name}.vrp"))


def test_lkhs_scale_leaves_the_files_own_units():
    ours, solomon = read(public("dialects/C101.25.3.vrptw")), read(public("vrptw/C101.txt"), customers=25)
    assert (ours.distance_matrix == solomon.distance_matrix).all()
    assert [(c.window, c.service) for c in ours.customers] == [(c.window, c.service) for c in solomon.customers]
