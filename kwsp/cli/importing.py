"""What `import-orders` and `import-routings` share: their flags, and running an import."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from kwsp.cli.console import print_lines
from kwsp.cli.file_flags import flagged, print_notes
from kwsp.db.examples import resolve
from kwsp.db.paths import expanded, same_file
from kwsp.errors import InputError

if TYPE_CHECKING:
    from kwsp.db.sheets.importing import ImportAttempt

NewProject = Annotated[
    Path | None,
    Option("--out", metavar="PROJECT", help="Where to write the project; it may be FILE. Without it: a preview."),
]
Replacing = Annotated[
    bool, Option("--replace/--merge", help="Drop what the sheet lacks, or update what it has and add the rest.")
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="FIELD=HEADING", help="A field's column, by heading or letter. FIELD= leaves it out."),
]
SheetName = Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet to read.")]
HeaderRow = Annotated[
    int | None, Option("--header-row", metavar="N", min=0, help="The row with the headings; 0 if there is none.")
]


def run_import(file: str, attempt: "ImportAttempt", out: Path | None, as_json: bool) -> None:
    """A workspace that is written remembers the columns and options, and one that is read recalls them."""
    from kwsp.db.files import load, save
    from kwsp.db.sheets.importing import MAPPINGS_KEY
    from kwsp.db.workspace.access import read_document, write_document
    from kwsp.db.workspace.database import SUFFIX, is_workspace
    from kwsp.model.bulk import collector_paused
    from kwsp.model.validation import faults
    from kwsp.report.sheet_import import notes, preview_lines, summary
    from kwsp.report.unused_data import unused_data

    subject = attempt.importer.subject
    if out is not None and same_file(out, attempt.path):
        raise InputError(f"--out would overwrite {attempt.path}, from which the {subject} are read. Give another name.")
    with collector_paused():
        about_file: list[str] = []
        # Routings may be just what an unfinished project lacks.
        project = load(file, flagged(), checked=subject != "routings", notes=about_file)
        print_notes(about_file)
        attempt.mappings = read_document(resolve(file), MAPPINGS_KEY) if is_workspace(resolve(file)) else None
        result = attempt.run(project)
        print_notes(f"{result.place}: {note}" for note in notes(result))
        print_notes([] if faults(result.project) else unused_data(result.project))
        if out is not None:
            save(result.project, out)
            if out.suffix.lower() == SUFFIX and (mappings := attempt.remembered()):
                write_document(expanded(out), MAPPINGS_KEY, mappings)
    if as_json:
        print(json.dumps(summary(result)))
    else:
        ending = f"Wrote {out}." if out else "This was a preview. Add --out PROJECT to write the result."
        print_lines(*preview_lines(result), ending)
