"""The plant file of load planning: JSON of its own, or a document in a workspace."""

import os
from pathlib import Path
from typing import Any

from kwsp.db.decoding import missing_file
from kwsp.db.examples import EXAMPLES, resolve
from kwsp.db.formats.json_format import json_text, parse, read_json
from kwsp.db.paths import expanded, write_atomically
from kwsp.db.workspace.access import read_document, write_document
from kwsp.db.workspace.database import is_workspace
from kwsp.db.workspace.records import PLANT_KEY
from kwsp.errors import InputError
from kwsp.load_planning.plant import Plant
from kwsp.load_planning.validation import faults
from kwsp.model.faults import refusal

_MAX_BYTES = 50 * 2**20
_OTHER_FORMATS = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".fjs", ".job", ".mch")


def load_plant(name_or_path: str | Path) -> Plant:
    """Read a plant from a file, a workspace or an example's name. It has no faults, but may be unfinished."""
    path = resolve(name_or_path)
    if not os.path.exists(path):
        raise missing_file(path, tuple(EXAMPLES))
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f'{path}: load planning reads a plant file (.json) or a workspace. See the example "refinery".'
        )
    if not is_workspace(path):
        return plant_from_document(read_json(path, _MAX_BYTES), path)
    document = read_document(path, PLANT_KEY)
    if document is None:
        raise InputError(f"{path}: this workspace holds no plant. Describe one on the workbench's Load planning card.")
    return plant_from_document(document, path)


def save_plant(plant: Plant, path: str | Path) -> None:
    """Write a plant file, or put the plant into a workspace and leave the rest of that alone."""
    path = expanded(path)
    if path.suffix.lower() == ".kwsp":
        write_document(path, PLANT_KEY, plant_document(plant))
    elif path.suffix.lower() == ".json":
        write_atomically(path, json_text(plant_document(plant)))
    else:
        raise InputError(f"{path}: end the name of a plant file with .json or .kwsp.")


def plant_from_document(document: Any, source: object = "the plant") -> Plant:
    plant = parse(Plant, document, source)
    if found := faults(plant):
        raise refusal(found, plant, source)
    return plant


def plant_document(plant: Plant) -> dict[str, Any]:
    return {"kwsp_plan": plant.kwsp_plan, **_with_whole_numbers(plant.model_dump(mode="json", exclude_defaults=True))}


def _with_whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_whole_numbers(child) for key, child in value.items()}
    if isinstance(value, list):
        return [_with_whole_numbers(child) for child in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value
