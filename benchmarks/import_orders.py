"""Importing 50,000 dated orders, beside the bare readers: `python benchmarks/import_orders.py`.

The bare readers only split the file into cells. KWSP also finds the header, reads numbers and dates, checks every
reference, and in the whole command starts up, loads the plant and writes the project.
"""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook

from kwsp.db.files import load
from kwsp.db.sheets.csv_files import csv_bytes
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.orders import import_orders
from kwsp.db.sheets.xlsx_writer import xlsx_bytes
from kwsp.model.project import Project

HEADINGS = ["order", "customer", "technology", "quantity", "release", "due", "weight"]
POLISH = ["Nr zlecenia", "Klient", "Wyrób", "Ilość", "Data zwolnienia", "Termin", "Waga"]


def rows(plant: Project, count: int) -> list[list]:
    """Due dates to the minute, so that few cells repeat."""
    generator = random.Random(1)
    drawn = []
    for number in range(count):
        release = plant.start + timedelta(days=generator.randrange(300))
        due = release + timedelta(days=generator.randrange(1, 30), minutes=generator.randrange(16 * 60))
        technology = generator.choice(plant.technologies).name
        quantity, weight = generator.randint(1, 200), generator.choice([1.0, 1.5, 2.0])
        drawn.append([f"{number:06}", f"K-{number % 997}", technology, quantity, release.date(), due, weight])
    return drawn


def polish_csv(table: list[list]) -> bytes:
    lines = [POLISH] + [
        [*map(str, row[:4]), f"{row[4]:%d.%m.%Y}", f"{row[5]:%d.%m.%Y %H:%M}", f"{row[6]:g}".replace(".", ",")]
        for row in table
    ]
    return "".join(";".join(line) + "\r\n" for line in lines).encode("cp1250")


def bare_csv(path: Path, encoding: str, delimiter: str) -> None:
    with open(path, encoding=encoding, newline="") as file:
        list(csv.reader(file, delimiter=delimiter))


def best_of(repeats: int, work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - began)
    return min(times)


def command(path: Path, status: int) -> str:
    arguments = ["import-orders", "workshop", path, "--replace", "--out", path.with_name("out.json")]
    result = subprocess.run([sys.executable, "-m", "kwsp", *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == status, result.stderr
    return result.stderr


def oversized_workbook(path: Path) -> None:
    path.write_bytes(xlsx_bytes([Sheet("Orders", HEADINGS, [])]))
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sharedStrings2.xml", "w") as part,
    ):
        for _ in range(1024):
            part.write(b" " * 2**20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    plant = load("workshop")
    table = rows(plant, options.orders)
    sheet = Sheet("Orders", HEADINGS, table)
    cases = [
        ("CSV, UTF-8, ISO dates", "a.csv", csv_bytes(sheet), "csv", lambda path: bare_csv(path, "utf-8-sig", ",")),
        ("CSV, Windows-1250, Polish", "b.csv", polish_csv(table), "csv", lambda path: bare_csv(path, "cp1250", ";")),
        (
            *("Workbook", "c.xlsx", xlsx_bytes([sheet]), "python-calamine"),
            lambda path: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
        ),
    ]
    print(
        f"| {options.orders:,} orders, best of {options.repeats} | Bare reader | KWSP, import | KWSP, whole command |"
    )
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        results = []
        for title, name, content, peer, bare in cases:
            path = Path(folder, name)
            path.write_bytes(content)
            reading, importing = (
                best_of(options.repeats, bare, path),
                best_of(options.repeats, import_orders, plant, path, True),
            )
            whole = best_of(options.repeats, command, path, 0)
            results.append(load(path.with_name("out.json")).orders)
            print(f"| {title} | {reading:.2f} s ({peer}) | {importing:.2f} s | {whole:.2f} s |", flush=True)
        assert len(results[0]) == options.orders
        assert all(orders == results[0] for orders in results), "the three files gave different orders"
        oversized_workbook(path := Path(folder, "oversized.xlsx"))
        assert "over the limit" in command(path, 2)
        print(f"| Refusing a workbook that unpacks to 1 GB | | | {best_of(options.repeats, command, path, 2):.2f} s |")


if __name__ == "__main__":
    main()
