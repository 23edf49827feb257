"""The package as a whole: stored objects, the direction of imports, and the manual."""

import ast
import doctest
import importlib
import pickle
import subprocess
import sys
from inspect import ismodule
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sklearn_rankdepth"
LAYERS = [
    {"_typing", "_optional", "_progress", "_files"},
    {"_backend"},
    {"consensus", "metrics", "_validation", "_parsing"},
    None,  # everything else
    {"plot"},
    {"_cli", "__main__", "__init__"},
]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*.pickle")), ids=lambda p: p.stem)
def test_what_a_release_stored_still_answers(path):
    for stored, method, arguments, expected in pickle.loads(path.read_bytes()):
        found = getattr(stored, method)(*arguments)
        if np.asarray(expected).dtype.kind == "f":
            np.testing.assert_allclose(found, expected, atol=1e-10)
        else:
            np.testing.assert_array_equal(found, expected)


def layer(name):
    return next((k for k, names in enumerate(LAYERS) if name in (names or ())), LAYERS.index(None))


def test_imports_run_one_way():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                targets = (
                    [node.module.split(".")[0]] if node.module else [a.name for a in node.names]
                )
                upward += [(parts, name) for name in targets if layer(name) > layer(parts[0])]
    assert upward == []


def test_no_extra_is_imported_before_it_is_used():
    extras = {"matplotlib", "openpyxl", "tqdm", "dask"}
    code = f"import sys, sklearn_rankdepth._cli; print(sorted({extras} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n"


def test_the_reference_lists_every_public_name():
    for section in (ROOT / "docs/api.rst").read_text().split(".. module:: ")[1:]:
        module, *lines = section.splitlines()
        listed = {line.strip() for line in lines if line.startswith("   ") and ":" not in line}
        public = importlib.import_module(module)
        assert listed == {name for name in public.__all__ if not ismodule(getattr(public, name))}


PAGES = [
    page
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    if ">>>" in page.read_text("utf-8")
]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_the_manual_runs(page):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testfile(str(page), module_relative=False, optionflags=flags, encoding="utf-8")
    assert result.attempted and not result.failed
