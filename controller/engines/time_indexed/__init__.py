"""The time-indexed integer program of Zhu (2005), chapters 3 and 4."""
