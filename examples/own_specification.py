"""A specification of your own: a price on every unit of time by which one task is late."""

from dataclasses import dataclass
from pathlib import Path

from petriplan import Formulation, plan


@dataclass(frozen=True)
class LatePenalty:
    task: str
    due: float
    price: float

    def apply(self, model: Formulation) -> None:
        lateness = model.excess(model.finish(self.task) - self.due)
        model.penalize(self.price * lateness)

    def __str__(self) -> str:
        return f"the penalty on {self.task} after {self.due}"


if __name__ == "__main__":
    medical = Path(__file__).with_name("medical.yaml")
    for method in ("cpsat", "overlap"):
        best = plan(medical, method=method, specifications=[LatePenalty("treat", due=5.5, price=20)])
        print(f"{method}: treat ends at {best.tasks['treat'].finish}, cost {best.cost}, with penalty {best.objective}")
