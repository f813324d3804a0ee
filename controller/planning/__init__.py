"""The way from a formulation through a method and the replay to a plan."""
