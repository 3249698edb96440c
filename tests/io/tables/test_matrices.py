"""Matrices and lists of arcs, as other tools save them."""

import io
from math import inf

import numpy as np
import pandas as pd
import pytest

import mipvrp
from mipvrp import InputError

from support.files import saved
from support.tables import csv_file, day, notes, read_rows, xlsx_file

IDS = ["Depot", "Gouda", "Leiden", "Arnhem"]
KM = np.array([[0, 36, 54, 66], [39, 0, 27, 99], [57, 30, 0, 120], [69, 96, 123, 0]], dtype=float)
FRAME = pd.DataFrame(KM, IDS, IDS)
LIST = pd.DataFrame(
    [(a, b, KM[i, j]) for i, a in enumerate(IDS) for j, b in enumerate(IDS)], columns=["from", "to", "km"]
)


def savetxt(**options):
    text = io.StringIO()
    np.savetxt(text, KM, **options)
    return text.getvalue()


def distances(folder, content, stops=None):
    return read_rows(folder, stops or day(), distances=saved(folder, content)).distance_matrix.tolist()


@pytest.mark.parametrize(
    "content",
    [
        savetxt(),
        savetxt(delimiter=",", fmt="%d"),
        savetxt(delimiter=",", header=",".join(IDS)),
        savetxt(fmt="%6.1f", header=" ".join(IDS)),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(sep=";", decimal=",", index=False, header=False),
        FRAME.to_csv(sep=" ", index_label=False, quoting=2),
        FRAME.to_string(),
        FRAME.iloc[::-1, ::-1].to_csv(index=False),
        pd.DataFrame(KM).to_csv(),
        pd.DataFrame(KM).to_csv(index=False),
        pd.DataFrame(KM, list("1234"), ["V1", "V2", "V3", "V4"]).to_csv(sep=" ", index_label=False, quoting=2),
        (FRAME * 1000).to_csv(index_label="Metres"),
        "Road distances in m\n" + (FRAME * 1000).to_csv(),
        FRAME.map("{:g} km".format).to_csv(),
        LIST.to_csv(),
        LIST.assign(km=LIST.km * 1000, t=1)
        .set_axis(["Origin ID", "Destination ID", "distance_m", "Time"], axis=1)
        .to_csv(),
        LIST.set_axis(["Von", "Nach", "Entfernung"], axis=1).to_csv(sep=";", index=False),
    ],
    ids=lambda content: content[:30],
)
def test_a_matrix_is_read_however_it_was_saved(tmp_path, content):
    assert distances(tmp_path, content) == KM.tolist()


@pytest.mark.parametrize("source", [LIST, pd.DataFrame(KM), FRAME.reset_index(drop=True), FRAME.reset_index()])
def test_a_data_frame_may_have_the_same_layouts(tmp_path, source):
    assert read_rows(tmp_path, day(), distances=source).distance_matrix.tolist() == KM.tolist()


def test_a_matrix_without_ids_follows_the_rows_of_the_stops(tmp_path):
    rows = [["id", "depot"], ["a", ""], ["D", "x"]]
    assert distances(tmp_path, "0,1\n2,0\n", rows) == [[0, 2], [1, 0]]


@pytest.mark.parametrize(
    "content",
    [
        ",7,20\n7,0,1\n20,2,0\n",
        ",20.0,7.0\n20.0,0,2\n7.0,1,0\n",
        ",X007,X020\n007,0,1\n020,2,0\n",
        ",Shop,Yard\nShop,0,2\nYard,1,0\n",
    ],
)
def test_labels_match_ids_that_lost_their_zeros_or_another_column(tmp_path, content):
    assert distances(tmp_path, content, [["id", "name"], ["007", "Yard"], ["020", "Shop"]]) == [[0, 1], [2, 0]]


def test_row_numbers_do_not_pass_for_the_ids_of_an_unknown_column(tmp_path):
    with pytest.raises(InputError, match='--column id="Klant"'):
        distances(tmp_path, pd.DataFrame(KM).to_csv(), [["Klant", "demand"], [0, 0], [3, 1], [2, 1]])


@pytest.mark.parametrize(
    "content",
    [pd.DataFrame(np.tril(KM), IDS, IDS).to_csv(), LIST[[i > j for i in range(4) for j in range(4)]].to_csv()],
)
def test_half_a_matrix_is_symmetric(tmp_path, content):
    assert distances(tmp_path, content) == (np.tril(KM) + np.tril(KM).T).tolist()


@pytest.mark.parametrize("huge", [99999, 1e9, 2**31 - 1, 2**63 - 1, 1.7e308])
def test_a_huge_entry_is_a_missing_arc(tmp_path, huge):
    assert distances(tmp_path, FRAME.replace(27, huge).to_csv())[1] == [39, 0, inf, 99]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n".join(savetxt(delimiter=",").splitlines()[:3]), "must be 4 by 4"),
        (FRAME[:3].to_csv(index=False), "no column|no row"),
        (pd.concat([LIST, LIST.assign(km=1)]).to_csv(), "listed again"),
        (LIST.replace("Gouda", "Goda").to_csv(), "no row for 'Gouda'"),
        ((FRAME * 1000).to_csv(), "look like metres"),
        (FRAME.replace(27, -1).to_csv(), "write - for a missing arc"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_matrix_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        distances(tmp_path, content)


def test_one_workbook_holds_both_matrices(tmp_path):
    def sheet(matrix):
        return [[None, *IDS], *([id, *row] for id, row in zip(IDS, matrix.tolist(), strict=True))]

    path = xlsx_file(tmp_path, {"Stops": day(), "Seconds": sheet(KM * 120), "km": sheet(KM)})
    instance = mipvrp.read(path, capacity=30, distances=path, durations=path)
    assert (instance.distance_matrix.tolist(), instance.duration_matrix.tolist()) == (KM.tolist(), (2 * KM).tolist())
    assert notes(instance) == ""
    path = xlsx_file(tmp_path, {"Stops": day(), "A": sheet(KM * 2), "B": sheet(KM)})
    with pytest.raises(InputError, match="--sheet distances=NAME"):
        mipvrp.read(path, capacity=30, distances=path, durations=path)
    sheets = ["distances=B", "durations=A"]
    assert mipvrp.read(path, capacity=30, distances=path, durations=path, sheet=sheets).distance_matrix[0, 1] == 36


def test_tables_that_agree_on_miles_and_hours_keep_them(tmp_path):
    stops = day(lat=None, lon=None, service=None, earliest=None, latest=["latest", 12, 3, 4, 5])
    fleet = csv_file(tmp_path, [["capacity", "Speed (mph)", "Range (miles)"], [30, 40, 200]], "fleet.csv")
    instance = read_rows(tmp_path, stops, fleet=fleet, distances=saved(tmp_path, FRAME.to_csv(index_label="miles")))
    (van,) = instance.vehicle_types
    assert (instance.distance_matrix[0, 1], van.speed, van.max_distance) == (36, 40, 200)
    assert instance.reading.units == {"distance": "miles", "time": "h"}


def test_a_corner_that_turns_the_matrix_round_is_noted(tmp_path):
    stops = csv_file(tmp_path, [["id", "demand"], ["D", 0], ["a", 1]])
    for corner, noted in (("To \\ From", True), ("From \\ To", False)):
        matrix = csv_file(tmp_path, [[corner, "D", "a"], ["D", 0, 4], ["a", 5, 0]], "km.csv")
        assert ("where an arc starts" in notes(mipvrp.read(stops, distances=matrix, capacity=1))) == noted
