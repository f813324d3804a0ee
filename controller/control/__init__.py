"""Supervising and reconfiguring any net."""
