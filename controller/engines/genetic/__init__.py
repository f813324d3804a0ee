"""A genetic algorithm over task lists, modes and hires."""
