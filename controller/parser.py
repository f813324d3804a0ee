"""Linear constraints written as text."""

import json
import re
from collections.abc import Collection
from typing import NoReturn

from controller.linear import Constraint, Expression, Sense, compare, total
from controller.terms import BARE_NAME, Term
from petri.errors import InputError
from petri.numbers import exact

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
_ARGUMENT = re.compile(r"[^,()]+")
_ODD_NAME = re.compile(r"[^\s+*/<>=≤≥(),]+")
_SENSES: dict[str, Sense] = {"<=": "<=", ">=": ">=", "==": "==", "≤": "<=", "≥": ">=", "=": "==", "<": "<", ">": ">"}
_DEEPEST = 50


def parse_constraint(text: str, names: Collection[str] = ()) -> Constraint[Term]:
    """Read a linear constraint. A bare name means the tokens of that place.

    `names` lets known ids that contain a hyphen or begin with a digit stand without quotes.

    >>> parse_constraint("2 p1 + 3*(p2 - count(t1)) <= 4 - p1")
    3*p1 + 3*p2 - 3*count(t1) <= 4
    """
    return _Parser(text, names).constraint()


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text, self.names, self.at, self.depth = text, names, 0, 0

    def constraint(self) -> Constraint[Term]:
        left = self.sum()
        sense = self.take(*_SENSES)
        if not sense:
            self.fail("expected +, -, <=, >= or ==")
        right = self.sum()
        if self.peek():
            chained = self.peek() in "<>=≤≥"
            self.fail("write each comparison as a constraint of its own" if chained else "expected +, - or the end")
        return compare(left, _SENSES[sense], right)

    def sum(self) -> Expression[Term]:
        parts = [self.product()]
        while sign := self.take("+", "-"):
            parts.append(self.product() * (1 if sign == "+" else -1))
        return total(parts)

    def product(self) -> Expression[Term]:
        result = self.factor()
        while True:
            operator = self.take("*", "/")
            if not operator and (result.weights or not (BARE_NAME.match(self.peek()) or self.peek() == "(")):
                return result
            other = self.factor()
            if other.weights and (result.weights or operator == "/"):
                self.fail("this is not linear: a term can be multiplied or divided only by a number")
            if operator == "/" and not other.constant:
                self.fail("division by zero")
            if operator == "/":
                result = result / other.constant
            else:
                result = other * result.constant if other.weights else result * other.constant

    def factor(self) -> Expression[Term]:
        sign = 1
        while found := self.take("+", "-"):
            sign *= 1 if found == "+" else -1
        if self.take("("):
            self.depth += 1
            if self.depth > _DEEPEST:
                self.fail("too many nested brackets")
            inner = self.sum()
            self.close()
            self.depth -= 1
            return inner * sign
        name = self.quoted() or self.known_name()
        if name is None and (number := self.match(_NUMBER)):
            return Expression(constant=sign * exact(number))
        name = name or self.match(BARE_NAME)
        if not name:
            self.fail("expected a name or a number")
        if not self.take("("):
            return Expression({Term("tokens", name): sign})
        subject = self.argument()
        mode = self.argument() if self.take(",") else None
        self.close()
        return Expression({Term(name, subject, mode): sign})

    def known_name(self) -> str | None:
        found = _ODD_NAME.match(self.text, self.at)
        name = found[0] if found else ""
        while name and name not in self.names:
            name = name.rpartition("-")[0]
        if not name or _NUMBER.fullmatch(name):
            return None
        self.at += len(name)
        return name

    def argument(self) -> str:
        name = self.quoted() or (self.match(_ARGUMENT) or "").strip()
        if not name:
            self.fail("expected a name")
        return name

    def quoted(self) -> str | None:
        found = self.match(_QUOTED)
        if found is None:
            return None
        try:
            name = found[1:-1] if found[0] == "'" else str(json.loads(found, strict=False))
        except ValueError:
            self.fail("a backslash between double quotes must be doubled")
        if not name:
            self.fail("expected a name between the quotes")
        return name

    def close(self) -> None:
        if not self.take(")"):
            self.fail("expected )")

    def peek(self) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def take(self, *symbols: str) -> str | None:
        self.peek()
        found = next((symbol for symbol in symbols if self.text.startswith(symbol, self.at)), None)
        self.at += len(found or "")
        return found

    def match(self, pattern: re.Pattern[str]) -> str | None:
        self.peek()
        found = pattern.match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found[0] if found else None

    def fail(self, cause: str) -> NoReturn:
        where = f"at column {self.at + 1}" if self.peek() else "at the end"
        raise InputError(f"cannot read the constraint {self.text[:200]!r} {where}: {cause}")
