"""Writes chemical-1 and chemical-2, drawing orders 1-9 and the changeovers from the ranges that the paper gives."""

from pathlib import Path

from kwsp.db.files import save, save_control
from kwsp.papers.chemical import paper_control
from kwsp.papers.chemical_plant import drawn_plant

if __name__ == "__main__":
    folder = Path(__file__).parent
    for number in (1, 2):
        save(drawn_plant(number), folder / f"chemical-{number}.json")
        control = paper_control().model_copy(update={"name": "H1, lots of 12"})
        save_control(control, folder / f"chemical-{number}.control.json")
