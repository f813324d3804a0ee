"""What the schemas of all files share: exact numbers, strict keys, and errors in plain words."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, WithJsonSchema, model_validator

from controller.workflow.tasks import Deviation
from petri.errors import InputError, unknown
from petri.numbers import exact

S = TypeVar("S", bound=BaseModel)
_EXPECTED = {
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
}


def _number(value: object) -> object:
    if value is None:
        raise InputError("needs a number")
    return exact(value)


Numeric = Annotated[
    Any, PlainValidator(_number), WithJsonSchema({"type": ["number", "string"], "pattern": r"^[-+]?[0-9.]"})
]
Deviating = Annotated[
    Any,
    PlainValidator(Deviation.parse),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "pattern": r"^[0-9.]"}),
]


class Entry(BaseModel):
    """A mapping in a file. An unknown key is an error, and so is a key with nothing after it."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, content: Any) -> Any:
        content = cls.expand(content)
        if isinstance(content, dict):
            known = _keys_of(cls)
            for key, value in content.items():
                if key not in known:
                    raise unknown("key", str(key), known, (key,))
                if value is None:
                    raise InputError("has no value", (key,))
        return content

    @classmethod
    def expand(cls, content: Any) -> Any:
        """Turn a shorthand into the full form."""
        return content


_KEYS: dict[type[Entry], dict[str, None]] = {}


def _keys_of(schema: type[Entry]) -> dict[str, None]:
    if schema not in _KEYS:
        _KEYS[schema] = {field.alias or name: None for name, field in schema.model_fields.items()}
    return _KEYS[schema]


def validated(schema: type[S], content: Any) -> S:
    """The content as the schema's object, or an `InputError` for its first fault."""
    try:
        return schema.model_validate(content)
    except ValidationError as failure:
        error = failure.errors()[0]
    path, inner = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(inner, InputError):
        raise InputError(inner.cause, (*path, *inner.path))
    if error["type"] == "missing":
        raise InputError(f"{path[-1]!r} is missing", path[:-1])
    if error["type"] in _EXPECTED:
        raise InputError(f"expected {_EXPECTED[error['type']]}, not {_described(error['input'])}", path)
    raise InputError(error["msg"].replace("Input should be", "expected"), path)


def check_format(content: Any, newest: int) -> None:
    """Refuse a file from a later release before its unknown keys cause confusion."""
    stated = str(content.get("format", newest)) if isinstance(content, dict) else str(newest)
    if stated.removesuffix(".0") not in map(str, range(1, newest + 1)):
        raise InputError(f"this release reads format {newest}, not {stated[:40]!r}", ("format",))


def _described(value: object) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "nothing" if value is None else repr(value)[:60]
