"""A starter project, the examples, and the JSON Schema for editors."""

from pathlib import Path
from typing import Any

from petri.errors import InputError
from petri.storage import FilePath, make_folder, write_atomically
from petriplan.files import load
from petriplan.saving import ENDINGS, check_target, save

_PACKAGED = Path(__file__).parent / "examples"
# A checkout keeps them beside the packages.
EXAMPLES = _PACKAGED if _PACKAGED.is_dir() else _PACKAGED.parent.parent / "examples"


def init(path: FilePath | None = None, *, examples: bool = False) -> list[Path]:
    """Write a starter project, by default `project.yaml`, or a folder of the examples. Nothing is overwritten."""
    target = Path(path or ("examples" if examples else "project.yaml"))
    sources = sorted(each for each in EXAMPLES.iterdir() if each.is_file()) if examples else [EXAMPLES / "clinic.yaml"]
    written = [target / each.name if examples else target for each in sources]
    for each in written:
        if each.exists():
            raise InputError("already exists; choose another name", file=str(each))
    if examples:
        make_folder(target)
    for source, each in zip(sources, written, strict=True):
        if examples or check_target(each, ENDINGS[:-1]) in (".yaml", ".yml"):
            write_atomically(each, source.read_bytes())
        else:
            save(load(source), each)
    return written


def schema() -> dict[str, Any]:
    """The JSON Schema of a project file."""
    from petriplan.formats.project_schema import ProjectEntry

    content = ProjectEntry.model_json_schema()
    kinds, names = content["$defs"], {"type": ["string", "number"]}
    for kind in ("ResourceEntry", "LinkEntry", "HolidayEntry", "CalendarEntry"):
        kinds[kind] = {"anyOf": [names, kinds[kind]]}
    for owner, key in ((kinds["TaskEntry"], "after"), (kinds["TaskEntry"], "group"), (content, "constraints")):
        owner["properties"][key] = {"anyOf": [owner["properties"][key], owner["properties"][key]["items"]]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **content, "title": "petriplan project"}
