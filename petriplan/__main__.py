"""`python -m petriplan`."""

from petriplan.cli import main

if __name__ == "__main__":
    main()
