"""Reading XML safely, with the line of each element."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from petri.errors import InputError
from petri.storage import decode

DEEPEST = 200
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_CUT_OFF = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


@dataclass(slots=True, eq=False)
class Element:
    """An element, named without its namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *tags: str) -> list["Element"]:
        """The children with any of these names."""
        return [child for child in self.children if child.tag in tags]

    def first(self, *tags: str) -> "Element | None":
        """The first child with any of these names."""
        return next((child for child in self.children if child.tag in tags), None)

    def walk(self) -> Iterator["Element"]:
        """This element and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()


def parse_xml(content: bytes) -> Element:
    """The root element. A document that declares entities is refused, so none is ever expanded or fetched."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    stack = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > DEEPEST:
            raise InputError(f"elements are nested more than {DEEPEST} deep", line=parser.CurrentLineNumber)
        stack.append(Element(tag.rpartition(" ")[2], attributes, parser.CurrentLineNumber))
        stack[-2].children.append(stack[-1])

    def text(data: str) -> None:
        if not (stack[-1].children and data.isspace()):
            stack[-1].text += data

    def entity(name: str, *_: Any) -> None:
        raise InputError(
            f"the XML entity {name!r} is refused: entities are not expanded", line=parser.CurrentLineNumber
        )

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    document = _text_of(content)
    try:
        parser.Parse(re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", document), True)
    except expat.ExpatError as error:
        cause = "the file is cut off" if error.code in _CUT_OFF else expat.ErrorString(error.code)
        raise InputError(f"not valid XML: {cause}", line=error.lineno) from None
    return stack[0].children[0]


def _text_of(content: bytes) -> str:
    """Editors often keep a declaration that re-saving has made untrue, so valid UTF-8 wins over it."""
    declared = _DECLARED.match(content)
    for encoding in ("utf-8", declared[1].decode()) if declared else ():
        try:
            if not encoding.lower().startswith(("utf-16", "utf-32")):
                return content.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    return decode(content)
