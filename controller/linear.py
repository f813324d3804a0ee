"""Linear expressions and constraints in exact numbers, over terms of any kind."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from petri.errors import InputError
from petri.numbers import Number, exact, magnitude, plain, ratio

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
Sense = Literal["<=", ">=", "==", "<", ">"]


class Expression(Generic[T]):
    """A weighted sum of terms, plus a constant. Comparing one with `<=`, `>=` or `==` gives a `Constraint`."""

    __slots__ = ("constant", "weights")
    __array_ufunc__ = None  # NumPy scalars then leave the arithmetic to this class.

    def __init__(self, weights: Mapping[T, Number] | None = None, constant: Number = 0) -> None:
        self.weights: dict[T, Number] = {term: weight for term, weight in (weights or {}).items() if weight}
        self.constant = constant

    def __add__(self, other: Expression[T] | Number) -> Expression[T]:
        return total((self, other))

    __radd__ = __add__

    def __sub__(self, other: Expression[T] | Number) -> Expression[T]:
        return total((self, -other))

    def __rsub__(self, other: Number) -> Expression[T]:
        return total((-self, other))

    def __neg__(self) -> Expression[T]:
        return self * -1

    def __mul__(self, factor: Number) -> Expression[T]:
        if isinstance(factor, Expression):
            raise InputError(f"({self}) * ({factor}) is not linear")
        factor = exact(factor) if isinstance(factor, float) or not isinstance(factor, Number) else factor
        return Expression({term: weight * factor for term, weight in self.weights.items()}, self.constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Number) -> Expression[T]:
        return self * ratio(1, exact(divisor))

    def __le__(self, other: Expression[T] | Number) -> Constraint[T]:
        return compare(self, "<=", other)

    def __ge__(self, other: Expression[T] | Number) -> Constraint[T]:
        return compare(self, ">=", other)

    def __eq__(self, other: Expression[T] | Number) -> Constraint[T]:  # type: ignore[override]
        return compare(self, "==", other)

    def substituted(self, meaning: Callable[[T], Expression[U]]) -> Expression[U]:
        """The expression with each term replaced by what it means."""
        return total([self.constant, *(meaning(term) * weight for term, weight in self.weights.items())])

    def value(self, value_of: Callable[[T], Number]) -> Number:
        """The value, given that of each term."""
        return self.constant + sum(weight * value_of(term) for term, weight in self.weights.items())

    def __repr__(self) -> str:
        parts = [(weight, str(term)) for term, weight in self.weights.items()]
        if self.constant or not parts:
            parts.append((self.constant, ""))
        text = ""
        for weight, name in parts:
            size = name if name and magnitude(weight) == 1 else f"{plain(magnitude(weight))}*{name}".removesuffix("*")
            text += f" - {size}" if weight < 0 else f" + {size}"
        return text[3:] if text[1] == "+" else f"-{text[3:]}"


def total(parts: Iterable[Expression[T] | Number]) -> Expression[T]:
    """The sum of many expressions and numbers. Unlike `sum`, it takes linear time."""
    weights: dict[T, Number] = {}
    constant: Number = 0
    for part in parts:
        if isinstance(part, Expression):
            constant += part.constant
            for term, weight in part.weights.items():
                weights[term] = weights.get(term, 0) + weight
        else:
            constant += exact(part)
    return Expression(weights, constant)


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(Generic[T]):
    """`left sense limit`, with every term on the left. Only parsed text can be strict (`<`, `>`)."""

    left: Expression[T]
    sense: Sense
    limit: Number

    def upper_limits(self) -> list[tuple[Expression[T], Number]]:
        """The constraint as one or two rows `left <= limit`. Strictness is the caller's to handle."""
        rows = [(self.left, self.limit)] if self.sense in ("<=", "<", "==") else []
        return rows + ([(-self.left, -self.limit)] if self.sense in (">=", ">", "==") else [])

    def substituted(self, meaning: Callable[[T], Expression[U]]) -> Constraint[U]:
        """The constraint with each term replaced by what it means."""
        return compare(self.left.substituted(meaning), self.sense, self.limit)

    def __bool__(self) -> bool:
        raise TypeError(f"the constraint {self} has no truth value; write a chain like 0 <= x <= 1 as two constraints")

    def __repr__(self) -> str:
        return f"{self.left} {self.sense} {plain(self.limit)}"


def compare(left: Expression[T], sense: Sense, right: Expression[T] | Number) -> Constraint[T]:
    """The constraint between two sides."""
    difference = left - right
    return Constraint(Expression(difference.weights), sense, -difference.constant)
