"""Buffered plans that hold with a chosen chance (the Calabria thesis, chapters 4 and 5)."""
