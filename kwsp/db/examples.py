"""The examples that ship with KWSP, which any command takes by name."""

from pathlib import Path
from typing import NamedTuple

from kwsp.db.paths import expanded


class Example(NamedTuple):
    """An example's file name and a line that describes it."""

    file: str
    summary: str


EXAMPLES = {
    "chemical-1": Example("chemical-1.json", "Fine chemicals: reactors with no store, a mixer, two tanks, packing"),
    "chemical-2": Example("chemical-2.json", "The same plant with the mixer as its bottleneck"),
    "polystyrene": Example("polystyrene.json", "A month of colour campaigns on three finishing lines"),
    "shears": Example("shears.json", "Parallel shears with changeovers, for the exact method"),
    "workshop": Example("workshop.xlsx", "A workshop on two shifts with dated orders, as a workbook"),
    "factory": Example("factory.xlsx", "Garden goods: people, moulds, an oven, materials and tight due dates"),
    "refinery": Example("refinery.json", "Load planning with normal uncertainty"),
    "refinery-fuzzy": Example("refinery-fuzzy.json", "Load planning with fuzzy uncertainty"),
}


def examples_folder() -> Path:
    """In a checkout the examples lie beside the package; a wheel carries them inside it."""
    package = Path(__file__).parent.parent
    return package / "_examples" if (package / "_examples").is_dir() else package.parent / "examples"


def resolve(name: str | Path) -> Path:
    """The file that a FILE argument means. A file of that name wins over an example."""
    path = expanded(name)
    example = EXAMPLES.get(str(name))
    return examples_folder() / example.file if example and not path.is_file() else path


def example_control(name: str) -> Path | None:
    """The control algorithm that goes with an example, where it has one."""
    path = examples_folder() / f"{name}.control.json"
    return path if name in EXAMPLES and path.is_file() else None
