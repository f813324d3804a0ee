"""Changes to a project: a JSON merge patch (RFC 7386) on its file."""

import json
from collections.abc import Mapping
from typing import Any

from controller.workflow.project import Project
from petri.errors import InputError, KeyPath, unknown
from petriplan.formats.project_file import FALLBACK_MODES, project_from_dict, project_to_dict
from petriplan.formats.project_schema import ModeKeys


def patched(project: Project, patch: Mapping[str, Any], strict: bool = True) -> Project:
    """The changed project. With `strict`, removing a task or a resource that does not exist is an error.

    Beyond the standard, a task's `modes` may be patched as a mapping by name.
    """
    if not patch:
        return project
    content, patch = project_to_dict(project), dict(patch)
    try:
        for section in ("tasks", "resources") if strict else ():
            for key, change in _mapping(patch.get(section)).items():
                if change is None and key not in content.get(section, {}):
                    raise unknown(section[:-1], key, content.get(section, {}), (section, key))
        for key, change in _mapping(patch.get("resources")).items():
            if isinstance(change, str | int | float):
                patch["resources"] = {**patch["resources"], key: {"capacity": change}}
        for key, change in _mapping(patch.get("tasks")).items():
            if isinstance(change, dict) and key in content["tasks"]:
                content["tasks"][key] = _patched_task(content["tasks"][key], change, ("tasks", key))
                patch["tasks"] = {other: each for other, each in patch["tasks"].items() if other != key}
        return project_from_dict(merged(content, patch))
    except InputError as error:
        error.path = ("changes", *error.path)
        raise


def merged(target: Any, patch: Any) -> Any:
    """Mappings merge, null removes, and anything else replaces.

    >>> merged({"a": {"b": 1, "c": 2}}, {"a": {"b": None}, "d": [3]})
    {'a': {'c': 2}, 'd': [3]}
    """
    if not isinstance(patch, dict):
        return patch
    result = dict(_mapping(target))
    for key, value in patch.items():
        if value is None:
            result.pop(key, None)
        else:
            result[key] = merged(result.get(key), value)
    return result


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _patched_task(task: dict[str, Any], change: dict[str, Any], path: KeyPath) -> dict[str, Any]:
    """A task with one mode may be written in two ways, and a patch in either must find it."""
    flat = {name: task.pop(name) for name in ModeKeys.model_fields if name in task}
    modes = {mode.get("name", str(position)): mode for position, mode in enumerate(task.pop("modes", [flat]), 1)}
    change = dict(change)
    own = {name: change.pop(name) for name in ModeKeys.model_fields if name in change}
    if "modes" in change and not isinstance(change["modes"], dict):
        return dict(merged(merged(task, own), change))
    modes = merged(modes, change.pop("modes", {}))
    usual = [name for name in modes if name not in FALLBACK_MODES.values()]
    if own and len(usual) != 1:
        example = f"modes: {{{usual[0] if usual else 'NAME'}: {{{next(iter(own))}: ...}}}}"
        raise InputError(f"this task has several modes, so say which one changes, as in {example}", path)
    modes = merged(modes, {usual[0]: own}) if own else modes
    dropped = [name for key, name in FALLBACK_MODES.items() if key in change]
    listed = [{**_mapping(mode), "name": name} for name, mode in modes.items() if name not in dropped]
    return dict(merged({**task, "modes": listed}, change))


def with_numbers(value: Any) -> Any:
    """A patch that was read as text, with numbers wherever those are written in exactly the same way."""
    if isinstance(value, dict):
        return {key: with_numbers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_numbers(item) for item in value]
    if isinstance(value, str) and value.isascii() and value.replace(".", "", 1).isdigit() and len(value) < 25:
        number = float(value) if "." in value else int(value)
        return number if json.dumps(number) == value else value
    return value
