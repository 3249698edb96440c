"""Times reading a day's workbook and files of up to 10,000 customers, and refusing files past a limit in 1 GiB."""

import argparse
import csv
import logging
import resource
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from benchmarks import run_mipvrp
from openpyxl import Workbook

import mipvrp

TARGET_SECONDS = 1.0
WORKBOOK_SECONDS = 3.0
REFUSAL_SECONDS = 2.0
CAP_BYTES = 2**30


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> Path:
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def ordinary_files(folder: Path, customers: int) -> Iterator[tuple[Path, dict[str, Any]]]:
    """One instance in each format, with the options to read it."""
    instance = mipvrp.generate("vrptw", folder / "solomon.txt", customers=customers)
    mipvrp.convert(instance, folder / "coordinates.json")
    mipvrp.convert(instance, folder / "coordinates.vrp", rounding="nearest")
    rows: list[tuple[object, ...]] = [("id", "x", "y", "demand", "earliest", "latest")]
    rows += [(place.id, place.x, place.y, getattr(place, "delivery", 0), *place.window) for place in instance.places]
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "stops.xlsx")
    write_csv(folder / "stops.csv", rows)
    for name in ("solomon.txt", "coordinates.json", "coordinates.vrp", "stops.csv", "stops.xlsx"):
        yield folder / name, {"capacity": 100}
    if customers <= 1000:
        for name in ("matrix.json", "matrix.vrp"):
            mipvrp.convert(replace(instance, distances=instance.distance_matrix), folder / name)
            yield folder / name, {}
        ids, matrix = list(instance.place_index), instance.distance_matrix.tolist()
        table = write_csv(
            folder / "matrix.csv", [["", *ids], *([id, *row] for id, row in zip(ids, matrix, strict=True))]
        )
        yield folder / "stops.csv", {"capacity": 100, "distances": table}


def dispatchers_day(folder: Path, orders: int = 2_000, vehicles: int = 100) -> Path:
    """Orders that look up their customers, with statuses and equipment, and single vehicles at three depots."""
    draw, customers = Random(0), range(orders * 3 // 4)

    def position() -> tuple[float, float]:
        return round(draw.uniform(51, 53), 5), round(draw.uniform(-2, 1), 5)

    def mark(share: float) -> str:
        return "yes" if draw.random() < share else "no"

    sheets: dict[str, list[tuple[object, ...]]] = {
        "Orders": [
            ("Order no", "Customer no", "Weight (kg)", "Pallets", "Booked slot", "Tail lift", "Status", "Remarks")
        ],
        "Customers": [("Customer no", "Name", "Latitude", "Longitude", "Opening hours", "Service time (min)", "Phone")],
        "Vehicles": [("Vehicle", "Payload (kg)", "Max pallets", "Depot", "Cost per km", "km/h", "Shift", "Tail lift")],
        "Depots": [("Depot", "Latitude", "Longitude"), *((name, *position()) for name in "ABC")],
    }
    for k in range(orders):
        hour, status = draw.randint(8, 14), draw.choices(["Confirmed", "Cancelled"], [20, 1])[0]
        loads, slot = (draw.randint(10, 400), draw.randint(1, 3)), f"{hour}:00-{hour + 3}:00"
        sheets["Orders"].append(
            (f"SO-{k}", 1000 + draw.choice(customers), *loads, slot, mark(0.2), status, "Ring first")
        )
    for k in customers:
        sheets["Customers"].append((1000 + k, f"Shop {k}", *position(), "08:00-17:30", 10, f"01632 96{k:04}"))
    for k in range(vehicles):
        sheets["Vehicles"].append((f"Truck {k}", 9000, 60, draw.choice("ABC"), 0.8, 50, "06:00-18:00", mark(0.5)))
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "day.xlsx")
    return folder / "day.xlsx"


def sheet_of(folder: Path, name: str, more_rows: Iterable[str], other_rows: Iterable[str] = ()) -> Path:
    """A workbook of two stops, with more rows of XML below them and on a second sheet; openpyxl would take minutes."""
    book = Workbook()
    for row in (("id", "x", "y"), ("D", 0, 0), ("a", 3, 4)):
        book.active.append(row)
    book.create_sheet("Postcodes").append([1000])
    book.save(folder / "small.xlsx")
    added = {"sheet1.xml": "".join(more_rows), "sheet2.xml": "".join(other_rows)}
    with (
        zipfile.ZipFile(folder / "small.xlsx") as small,
        zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as large,
    ):
        for part in small.namelist():
            end = added.get(Path(part).name, "").encode() + b"</sheetData>"
            large.writestr(part, small.read(part).replace(b"</sheetData>", end))
    return folder / name


def xml_rows(count: int, columns: str, content: str) -> Iterator[str]:
    for number in range(4, count + 4):
        yield f'<row r="{number}">' + "".join(f'<c r="{column}{number}"{content}' for column in columns) + "</row>"


def roomy_workbooks(folder: Path) -> Iterator[Path]:
    """Workbooks that are large, but not where their table is."""
    yield sheet_of(folder, "formatted-rows.xlsx", xml_rows(200_000, "ABCDEFGHIJ", ' s="0"/>'))
    yield sheet_of(folder, "large-other-sheet.xlsx", (), xml_rows(500_000, "ABC", "><v>1</v></c>"))


def oversized_files(folder: Path) -> Iterator[Path]:
    """A file past each limit, and files that only claim to be."""
    vrplib = "TYPE : TSP\nDIMENSION : {}\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 1 0\nEOF\n"
    texts = {
        "claims-dimension.vrp": vrplib.format(10**12),
        "claims-matrix.vrp": vrplib.format(100_000),
        "claims-customers.txt": "2 4 999999999999 4\n0 80\n",
        "nested.json": '{"depots": ' + "[" * 200_000 + "]" * 200_000 + "}",
        "many-customers.json": '{"depots": [{"id": "D"}], "vehicle_types": [], "customers": ['
        + ",".join(f'{{"id": {number}}}' for number in range(150_000))
        + "]}",
        "many-values.json": '{"distances": [[' + "0," * 30_000_000 + "0]]}",
        "many-rows.csv": "id,x,y\n" + "a,1,2\n" * 1_000_000,
        "many-rows.txt": "C\nVEHICLE\nNUMBER CAPACITY\n1 1\nCUSTOMER\n" + "1 2 3 0 0 9 0\n" * 150_000,
        "long-row.csv": "id,x,y\n" + "1," * 50_000_000,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    with open(folder / "large.vrp", "wb") as file:
        file.truncate(2**32)
    with zipfile.ZipFile(folder / "unpacks-large.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("_rels/.rels", bytes(200 * 2**20))
    sheet_of(folder, "many-rows.xlsx", xml_rows(500_000, "ABC", "><v>1</v></c>"))
    return (folder / name for name in (*texts, "large.vrp", "unpacks-large.xlsx", "many-rows.xlsx"))


def seconds_to_read(path: Path, **options: Any) -> float:
    """CPU seconds, which other programs on the machine do not add to."""
    began = time.process_time()
    mipvrp.read(path, **options)
    return time.process_time() - began


def time_reading(folder: Path) -> bool:
    met = True
    for customers in (1_000, 10_000):
        for path, options in ordinary_files(folder, customers):
            seconds = seconds_to_read(path, **options)
            shown = options.get("distances", path)
            print(f"{customers:6} customers  {shown.name:24} {shown.stat().st_size / 1e6:6.2f} MB {seconds:6.2f} s")
            met &= seconds < TARGET_SECONDS * customers / 1_000
    for path in roomy_workbooks(folder):
        seconds = seconds_to_read(path)
        print(f"{1:6} customer   {path.name:24} {path.stat().st_size / 1e6:6.2f} MB {seconds:6.2f} s")
        met &= seconds < REFUSAL_SECONDS
    return met


def time_workbook(folder: Path) -> bool:
    path = dispatchers_day(folder)
    guessed = seconds_to_read(path, strict=True)
    found = mipvrp.inspect(path, folder / "job.toml")["found"]
    followed = seconds_to_read(folder / "job.toml")
    size = f"{found['customers']:6} open orders and {found['vehicle_types']} vehicles"
    print(f"{size}: {guessed:.2f} s, and by their job file {followed:.2f} s")
    return max(guessed, followed) < WORKBOOK_SECONDS


def time_refusing(folder: Path) -> bool:
    met, paths = True, oversized_files(folder)
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    for path in paths:
        run = run_mipvrp("convert", path, "-o", folder / "out.json")
        print(f"{path.name:22} status {run.status} {run.seconds:5.2f} s  {run.errors.strip().rpartition(path.name)[2]}")
        met &= run.status == 2 and run.seconds < REFUSAL_SECONDS
    return met


def main() -> int:
    parts = {"workbook": time_workbook, "reading": time_reading, "refusing": time_refusing}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one of the parts")
    only = parser.parse_args().only
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        met = [part(Path(folder)) for name, part in parts.items() if only in (None, name)]
    print("All targets are met." if all(met) else "A target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
