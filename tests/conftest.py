import json
import os

import pytest
from hypothesis import settings

from sklearn_rankdepth._cli import main

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ["COLUMNS"] = "100"  # A report is as wide as the terminal.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def run(capsys):
    """Run the command, and give its text, its JSON or its error."""

    def run(*args, status=0):
        assert main([str(arg) for arg in args]) == status
        out, err = capsys.readouterr()
        assert (out == "") if status else (err == "")
        return err if status else json.loads(out) if "--json" in args else out

    return run
