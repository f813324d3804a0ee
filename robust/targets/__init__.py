"""Target dates as a two-stage stochastic program (Zhu 2005, chapter 6)."""
