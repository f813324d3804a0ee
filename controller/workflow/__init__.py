"""A project as a plant net, and the replay of its plans."""
