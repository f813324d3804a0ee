"""The behaviour and the structure of a net."""
