"""What a constraint can count in a project. Each term is 0 or 1 at any moment."""

from controller.linear import Expression
from controller.terms import Term

PROJECT_TERMS = ("running", "waiting", "started", "done")


def running(task: str, mode: str | None = None) -> Expression[Term]:
    """1 while the task runs, in the given mode or in any.

    >>> running("survey") + running("build", "fast") <= 1
    running(survey) + running(build, fast) <= 1
    """
    return Expression({Term("running", task, mode): 1})


def waiting(task: str) -> Expression[Term]:
    """1 until the task starts."""
    return Expression({Term("waiting", task): 1})


def started(task: str, mode: str | None = None) -> Expression[Term]:
    """1 from the task's start onwards."""
    return Expression({Term("started", task, mode): 1})


def done(task: str, mode: str | None = None) -> Expression[Term]:
    """1 from the task's finish onwards."""
    return Expression({Term("done", task, mode): 1})
