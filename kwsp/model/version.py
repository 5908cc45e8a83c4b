"""The oldest version of the file format that can hold a project."""

from kwsp.model.declaration import declared_fields, slots
from kwsp.model.places import values_at
from kwsp.model.project import Project

NEWEST_VERSION = 2


def version_of(project: Project) -> int:
    """1 unless the project uses something that version 1 lacks, so that older programs can read what they could."""
    if any(not step.has_whole_times for each in project.technologies for step in each.operations):
        return 2
    for slot in slots(Project):
        newer = [each for each in declared_fields(slot.model).values() if each.about.since > 1] if slot.model else []
        records = values_at(project, slot.pattern) if newer else []
        if any(getattr(record, field.name) != field.default for field in newer for record in records):
            return 2
    return 1
