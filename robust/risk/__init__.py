"""Sampling bad luck, and playing plans through it."""
