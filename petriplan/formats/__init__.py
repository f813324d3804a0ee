"""Reading and writing the files of projects and plans."""
