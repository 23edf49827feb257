"""Reading and writing PrefLib's formats."""

import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_rankdepth.io import read_rankings, write_preflib

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the PrefLib files are absent")
HEADER = "# TITLE: Fruit\n" + "".join(
    f"# ALTERNATIVE NAME {i}: {n}\n" for i, n in enumerate("ABC", 1)
)


def test_current_format(read, orders):
    result = read(HEADER + "2: 3, 1,2\n\n0: 1\n1: {1, 3},2\r\n1:2")
    assert orders(result) == ["C>A>B", "C>A>B", "A=C>B", "B"]
    assert result.data[0].tolist() == [2, 3, 1]
    assert (result.layout, result.question, result.n_dropped) == ("preflib", "Fruit", 0)
    assert list(result.lines) == [5, 5, 8, 9]
    assert [(note["kind"], note["line"]) for note in result.notes] == [("dropped", 7)]


def test_legacy_format_and_its_flaws(read, orders):
    result = read("3\n0,A \n1,B, b \n2,C \n4,4,4\n1,2,{0,1}\n1,0,{},1\n1,0,1,0\n1,7,2\n", "x.txt")
    assert orders(result) == ["C>A=B, b", "A>B, b", "A>B, b", "7>C"]
    assert [note["line"] for note in result.notes] == [None, 7, 8]


@pytest.mark.parametrize(
    "line",
    ["1,2,3", "1: 1,,2", "1: 1 2", "1: {1,2", "1: 1,2}", "1: {1,{2}}", "-1: 1", "1.5: 1", ": 1",
     "1: 1:2", "1: a", "1" * 16 + ": 1", "1: 4", "1: 0"],
)  # fmt: skip
def test_bad_line(read, refusal, orders, line):
    text = f"{HEADER}1: 1,2\n{line}\n1: 2,1\n"
    assert refusal(text).startswith("Line 6: ")
    assert orders(read(text, bad_rows="drop")) == ["A>B", "B>A"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no orders"),
        ("# NUMBER VOTERS: 9\n" + HEADER + "2: 1\n", "cut short"),
        ("# NUMBER ALTERNATIVES: 4\n" + HEADER + "2: 1\n", "announces 4 items but names 3"),
        ("# NUMBER ALTERNATIVES: 1000000000000\n1: 1\n", "the limit is 100,000"),
        ("# DATA TYPE: soc\n" + HEADER + "2: 1\n", "Line 6: The order leaves out items"),
        ("# DATA TYPE: wmd\n" + HEADER + "1,2,1.0\n", "does not hold orders"),
        (HEADER + "1000000000000: 1,2\n", "`compress=True`"),
    ],
)
def test_bad_file(refusal, text, message):
    assert message in refusal(text)


def test_huge_count_as_a_weight(read):
    assert read(HEADER + "1000000000000: 1,2\n", compress=True).sample_weight.tolist() == [1e12]


def test_options(read, refusal, orders):
    assert orders(read(HEADER + "1: 3,{1,2}\n", overvotes="truncate")) == ["C"]
    assert "takes no `columns`" in refusal(HEADER + "1: 1\n", columns="1-2")


def test_lines_are_counted_across_blocks(refusal):
    assert refusal(HEADER + "1: 1,2,3\n" * 40_000 + "1: 9\n").startswith("Line 40005: ")


@needs_data
def test_real_files_agree_with_their_headers_and_twins():
    for path in sorted((DATA / "preflib").iterdir()):
        voters = int(path.read_text("utf-8").partition("NUMBER VOTERS:")[2].split()[0])
        assert read_rankings(path, compress=True).sample_weight.sum() == voters
    for name in ["00004-00000196.soc", "00005-00000002.toi", "00028-00000001.soi"]:
        new, old = (read_rankings(DATA / folder / name) for folder in ("preflib", "preflib-legacy"))
        assert new.feature_names == old.feature_names
        assert sorted(np.nan_to_num(new.data).tolist()) == sorted(np.nan_to_num(old.data).tolist())


def test_written_file(tmp_path):
    X = [[0.3, np.nan, 0.1], [1, 1, 2], [5, 5, 9]]
    path = write_preflib(
        tmp_path / "fruit",
        X,
        feature_names=["A: a", "B, b", "Ç"],
        sample_weight=[2, 1, 4],
        metadata={"description": "Made up"},
    )
    lines = path.read_text("utf-8").splitlines()
    assert lines[:4] == [
        "# FILE NAME: fruit.toi",
        "# TITLE: ",
        "# DESCRIPTION: Made up",
        "# DATA TYPE: toi",
    ]
    assert lines[10:12] == ["# NUMBER VOTERS: 7", "# NUMBER UNIQUE ORDERS: 2"]
    assert lines[-2:] == ["5: {1,2},3", "2: 3,1"]
    result = read_rankings(path, compress=True)
    assert result.feature_names == ["A: a", "B, b", "Ç"]
    assert_array_equal(result.data, [[1, 1, 3], [2, np.nan, 1]])


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([[1, 1]], {}, "type toc, not soc"),
        ([[1, 2], [np.nan, np.nan]], {}, "Row 1 ranks nothing"),
        ([[1, 2]], {"sample_weight": [0.5]}, "whole numbers"),
        ([[1, 2]], {"feature_names": ["A", "A"]}, "different"),
        ([[1, 2]], {"feature_names": ["A", "B\nC"]}, "one line"),
        ([[1, 2]], {"metadata": {"NUMBER VOTERS": "3"}}, "computed"),
    ],
)
def test_refused_write_leaves_the_old_file(tmp_path, X, options, message):
    path = tmp_path / "old.soc"
    path.write_text("old")
    with pytest.raises(ValueError, match=message):
        write_preflib(path, X, **options)
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("old.soc", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link.soc"
    target.touch(0o600)
    expected = write_preflib(link, [[2, 1]]).read_text()
    link.unlink()
    link.symlink_to(target)
    write_preflib(link, [[2, 1]])
    assert (link.is_symlink(), target.read_text()) == (True, expected)
    assert target.stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileNotFoundError, match="report"):
        write_preflib(tmp_path / "no" / "report", [[2, 1]])


def test_a_masked_cell_is_written_as_unranked(tmp_path):
    path = write_preflib(tmp_path / "a", np.ma.masked_equal([[1, 2, 0]], 0))
    assert (path.suffix, path.read_text().splitlines()[-1]) == (".soi", "1: 1,2")
