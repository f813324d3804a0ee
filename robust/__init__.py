"""Planning under uncertainty."""

from robust.budgets import CostBudget, TaskBudget

__all__ = ["CostBudget", "TaskBudget"]
