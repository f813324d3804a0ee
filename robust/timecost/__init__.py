"""Robust time/cost trade-offs (Hazir, Erel and Gunalay 2011)."""
