"""A marking: how many tokens each place holds."""

from collections.abc import Iterator, Mapping


class Marking(Mapping[str, int]):
    """An immutable, hashable marking. It lists the marked places, and every other place holds 0.

    >>> Marking({"idle": 2, "busy": 0}) == {"idle": 2}
    True
    """

    def __init__(self, tokens: Mapping[str, int] | None = None) -> None:
        self._tokens = {place: int(count) for place, count in (tokens or {}).items() if count}

    def __getitem__(self, place: str) -> int:
        return self._tokens.get(place, 0)

    def __contains__(self, place: object) -> bool:
        return place in self._tokens

    def __iter__(self) -> Iterator[str]:
        return iter(self._tokens)

    def __len__(self) -> int:
        return len(self._tokens)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and self._tokens == {key: count for key, count in other.items() if count}

    def __hash__(self) -> int:
        return hash(frozenset(self._tokens.items()))

    def __repr__(self) -> str:
        return f"Marking({self._tokens})"

    def __str__(self) -> str:
        return " + ".join(place if count == 1 else f"{count}*{place}" for place, count in self.items()) or "no tokens"
