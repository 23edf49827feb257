"""`python -m sklearn_rankdepth`, the same as `rankdepth`."""

from ._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
