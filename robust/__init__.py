"""Planning under uncertainty. The public names are those of `petriplan`."""
