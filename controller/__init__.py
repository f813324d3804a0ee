"""Supervision and reconfiguration of Petri nets. The public names are those of `petriplan`."""
