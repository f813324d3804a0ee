"""Options that reach the façade under their own names: each one's placeholder and help.

Values stay text, and are checked by the façade.
"""

PLANNING = {
    "deadline": ("TIME", "Replace the project's deadline; with a calendar, it may be a date."),
    "cost_limit": ("COST", "The most that the plan may cost."),
    "minimize": ("cost|makespan", "By default cost, if the project has any."),
    "method": (
        "NAME",
        "auto (the default), cpsat, overlap, time-indexed, genetic, events, benders, tabu, "
        "sdgs, rah, serial, parallel, stc or rfdff.",
    ),
    "time_limit": ("SECONDS", "Return the best plan so far after this long; 60 by default."),
    "seed": ("N", "The seed of all random choices."),
    "workers": ("N", "How many cores to use; all by default."),
    "duration_deviation": ("AMOUNT|N%", "For tasks that state none of their own."),
    "cost_deviation": ("AMOUNT|N%", "For modes and hires that state none of their own."),
    "task_gamma": ("[TASK=]G", "Reserve this share of each task's own overrun. Repeat it to name single tasks."),
    "cost_gamma": ("G", "Protect against this many costs rising at once."),
    "cost_model": ("NAME", "Which costs may rise: all (the default), critical or critical-first."),
    "slack_threshold": ("SHARE", "A task is critical up to this much slack per unit of duration; 0.25 by default."),
    "project_gamma": ("N", "Find an order that keeps the finish whichever N tasks overrun."),
    "confidence": ("P", "Promise a finish that is met with this chance."),
    "stability": ("SHARE", "With --confidence, the share of starts that keep their times; 0.5 by default."),
    "step_confidence": ("P", "The joint chance at each decision point of sdgs, rah, serial and parallel."),
    "rule": ("NAME", "Their priority rule: MaxC, MinC, MaxD*C, MinD, LST, LFT (the default) or MTS."),
    "distribution": ("FAMILY[:FACTORS]", "One family for every task, such as poisson, normal or uniform:0.75,2.85."),
    "scenarios": ("CSV", "A table of durations, with a row for each scenario."),
    "gap": ("SHARE", "Stop the benders method this close to its bound, such as 0.02."),
    "iterations": ("N", "The length of the tabu method's search; 10000 by default."),
    "solver": ("NAME", "The PuLP solver, for methods that use one; HiGHS by default."),
    "export": ("FILE", "Also write the integer program as .lp or .mps, for methods that use PuLP."),
    "without": ("NAME", "Switch off preprocessing, cover-cuts, precedence-cuts, tightening or local-branching."),
}
RECOVERY = {
    "early_weight": ("[TASK=]W", "The price of finishing one unit of time earlier than in the old plan. Repeatable."),
    "late_weight": ("[TASK=]W", "The price of finishing one unit of time later than in the old plan. Repeatable."),
    "window": ("FROM:TO", "Tasks that were to finish outside these times stay as they are."),
    "finish_limits": ("TASK=FROM:TO", "When a task may finish; leave either end empty. Repeatable."),
}
READING = {
    "columns": ("HEADER=FIELD", "What a table's column holds, such as 'Effort=duration'. Repeatable."),
    "capacity": ("[RESOURCE=]N", "Replace a capacity; N may be 'unlimited'. Repeatable."),
    "start": ("DATE", "When the project starts, such as 2027-03-01."),
    "date_order": ("dmy|mdy", "How to read a table's dates, where they could be either."),
    "sheet": ("NAME", "The workbook's sheet that holds the tasks."),
}
PICTURES = {
    "report": ("HTML", "Also write one offline page."),
    "charts": ("FOLDER", "Also write each chart as SVG and PNG."),
}
FLAGS = (
    PLANNING
    | READING
    | PICTURES
    | RECOVERY
    | {
        "delay": ("TIME", "How much each task overruns; 1 by default."),
        "against": ("NAME", "What the curve varies: makespan (the default), task-gamma, cost-gamma or project-gamma."),
        "up_to": ("VALUE", "The largest value on the curve."),
        "runs": ("N", "How many random runs to make."),
        "policy": ("railway|asap", "Whether tasks wait for their planned starts (the default) or not."),
        "overtime_cost": ("COST", "The price of each unit of time past the deadline."),
        "crash_budget": ("COST", "The most that crashing may cost in any scenario."),
        "vary": ("OPTION=A,B", "Values to try for an option, split at commas or else at semicolons. Repeatable."),
        "net": ("ID", "Which net, if the file holds several."),
        "points": ("N", "Try only this many values."),
        "executor": ("ADDRESS", "A Dask scheduler to send the work to; by default local processes do it."),
    }
)
# Repeatable flags, with the key that a value without a name gets.
NAMED = {
    "task_gamma": "*",
    "early_weight": "*",
    "late_weight": "*",
    "finish_limits": None,
    "columns": None,
    "capacity": "*",
    "vary": None,
}
LISTED = ("without",)


def flag_of(name: str) -> str:
    """The flag for an option."""
    return "--column" if name == "columns" else f"--{name.replace('_', '-')}"
