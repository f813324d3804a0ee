"""What every method is asked."""

from dataclasses import dataclass, replace
from typing import TypeVar

from controller.program.formulation import Formulation, Specification
from controller.workflow.supervision import ProjectNet
from petri.errors import UnsupportedError

S = TypeVar("S")


@dataclass(frozen=True)
class Question:
    """A supervised net, what to minimise, and the specifications."""

    net: ProjectNet
    goal: str
    specifications: tuple[Specification, ...]

    def model(self, *further: Specification) -> Formulation:
        """The formulation, with any further specifications."""
        return Formulation(self.net, self.goal, [*self.specifications, *further])

    def find(self, kind: type[S]) -> S | None:
        """The first specification of a kind."""
        return next((each for each in self.specifications if isinstance(each, kind)), None)

    def without(self, *kinds: type) -> "Question":
        """The question with no specification of these kinds."""
        return replace(self, specifications=tuple(each for each in self.specifications if not isinstance(each, kinds)))

    def refuse_others(self, method: str, *kinds: type) -> None:
        """Refuse, by name, the first specification that is of none of these kinds."""
        for other in self.without(*kinds).specifications:
            raise UnsupportedError(f"the {method} method cannot honour {other}")
