"""The package as a whole: stored objects, the direction of imports, and the manual."""

import ast
import doctest
import importlib
import pickle
import re
import runpy
import subprocess
import sys
from graphlib import TopologicalSorter
from inspect import ismodule
from pathlib import Path

import numpy as np
import pytest

import sklearn_rankdepth

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sklearn_rankdepth"
# From the bottom up. A module imports only from its own layer and those below it.
LAYERS = [
    {"_legacy", "_typing", "_version", "_choices"},
    {"_utils"},
    {"_backend"},
    {"metrics", "_validation"},
    {"_solvers"},
    {"_likelihood"},
    {"_camps"},
    {"consensus"},
    {"io"},
    None,  # the estimators with a file of their own, models, regions and datasets
    {"_raters"},
    {"_homogeneity"},
    {"_outliers"},
    {"plot"},
    {"report"},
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


def test_every_public_name_opens_from_where_a_release_defined_it():
    """That is how a pickle names a result, a warning, or a function in a pipeline."""
    code = """
import io, pickle
find = pickle.Unpickler(io.BytesIO()).find_class
for module, *names in map(str.split, open("tests/stored/public-names.txt")):
    assert [find("sklearn_rankdepth." + module, name).__name__ for name in names] == names"""
    assert "sklearn_rankdepth._camps._blocs" in modules_after(code)


def layer(path):
    name = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    return next((k for k, names in enumerate(LAYERS) if name in (names or ())), LAYERS.index(None))


def module_file(path):
    return next((p for p in (path.with_suffix(".py"), path / "__init__.py") if p.is_file()), None)


def imported_files(path):
    """The package's files that a file imports anywhere, also for types only."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith(PACKAGE.name) for alias in node.names), path
        elif isinstance(node, ast.ImportFrom) and not node.level:
            assert not node.module.startswith(PACKAGE.name), path
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (module_file(base / a.name) or module_file(base) for a in node.names)


IMPORTS = {path: set(imported_files(path)) for path in PACKAGE.rglob("*.py")}


def test_imports_run_one_way():
    pairs = [(path, other) for path, others in IMPORTS.items() for other in others]
    assert len(pairs) > len(IMPORTS)
    assert [(path, other) for path, other in pairs if layer(other) > layer(path)] == []


def test_a_private_folder_is_imported_only_through_its_init():
    folders = [path for path in PACKAGE.glob("_*/") if (path / "__init__.py").is_file()]
    assert len(folders) > 5
    for path, others in IMPORTS.items():
        for folder in set(folders) - set(path.parents):
            inside = {other for other in others if folder in other.parents}
            assert inside <= {folder / "__init__.py"}, path


def test_no_imports_run_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(IMPORTS)


def test_formats_and_layouts_never_guess():
    """Only a layout's finder uses a profile: not its reader, nor anything that the reader calls."""
    above = {"_formats": {"_detect", "_layouts"}, "_text": {"_detect", "_layouts"}}
    above["_layouts"] = {"_detect"}
    for path, others in IMPORTS.items():
        folders = {other.parent.name for other in others}
        assert folders.isdisjoint(above.get(path.parent.name, ())), path
    uses, guessing = {}, set()
    for path in (PACKAGE / "io/_layouts").glob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module in ("_profile", "_number_columns"):
                guessing |= {alias.name for alias in node.names}
            elif isinstance(node, ast.FunctionDef | ast.ClassDef):
                names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
                uses.setdefault(node.name, set()).update(names)
    reached = {name for name in uses if name.startswith("read_")}
    assert "read_battles" in reached and "Profile" in guessing
    while more := set().union(*(uses.get(name, ()) for name in reached)) - reached:
        reached |= more
    assert not reached & guessing


def modules_after(code):
    """The modules that a new interpreter has loaded once it has run `code`."""
    code = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_no_extra_is_imported_before_it_is_used():
    extras = {"matplotlib", "openpyxl", "python_calamine", "tqdm", "dask"}
    assert not extras & modules_after("from sklearn_rankdepth import *")


@pytest.mark.parametrize("flags", ["--help", "--version", "a.csv --htm", "a.csv --metric kendal"])
def test_help_and_mistyped_flags_wait_for_no_library(flags):
    code = f"""
import runpy
sys.argv[1:] = {flags.split()}
try:
    runpy.run_module("sklearn_rankdepth", run_name="__main__")
except SystemExit:
    pass"""
    loaded = modules_after(code)
    assert "sklearn_rankdepth._cli" in loaded and not {"numpy", "scipy", "sklearn"} & loaded


def test_lazy_names_are_listed_and_found():
    package = sklearn_rankdepth
    assert {name for name in dir(package) if name[0] != "_"} == {*package.__all__, "report"}
    for name in package.__all__:
        assert getattr(package, name).__name__.rpartition(".")[2] == name
    assert not hasattr(package, "RankingDeep")


def test_the_reference_lists_every_public_name():
    names = {}
    for line in (ROOT / "docs/api.rst").read_text().splitlines():
        if "module:: " in line:
            current = line.split()[-1]
        elif line.startswith("   ") and ":" not in line:
            module, _, name = f"{current}.{line.strip()}".rpartition(".")
            names.setdefault(module, set()).add(name)
    assert len(names) == 8
    for module, listed in names.items():
        public = importlib.import_module(module)
        assert listed == {name for name in public.__all__ if not ismodule(getattr(public, name))}


PAGES = [
    page
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    if ">>>" in page.read_text("utf-8")
]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_the_manual_runs(page, tmp_path, monkeypatch):
    if re.search(r">>> .*(plot|to_html)", page.read_text("utf-8")):
        pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    if "python examples/generate_survey.py survey.csv" in page.read_text("utf-8"):
        monkeypatch.setattr(sys, "argv", ["generate_survey.py", "survey.csv"])
        runpy.run_path(str(ROOT / "examples/generate_survey.py"))
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testfile(str(page), module_relative=False, optionflags=flags, encoding="utf-8")
    assert result.attempted and not result.failed
