import base64
import csv
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from definitions import SHARED, needs_shared

from sklearn_rankdepth import RankingReport, _cli
from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.io import write_preflib
from sklearn_rankdepth.io._plan import Options
from sklearn_rankdepth.models import Mallows

SURVEY = "id,Region,Tea,Milk,Juice\n" + "".join(
    f"r{k},{region},{ranks}\n"
    for k, (region, ranks) in enumerate(
        [("North", "2,1,3")] * 8
        + [(" south", "1,2,3"), ("South", "1,2,3")] * 2
        + [("South", "2,3,1"), ("", "2,1,"), ("North", ",,")]
    )
)


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text(SURVEY)
    return path


def test_the_text(run, survey):
    text = " ".join(run(survey, "--group", "region").split())
    assert re.search(r"1\. Milk .* 2\. Tea .* 3\. Juice", text)
    assert "tied for last place (--unranked last)" in text
    assert "Dropped line 16: The row ranks nothing." in text
    assert re.search(r"Id r12, depth 0\.\d+: puts Juice 1st \(3rd overall\) and Milk 3rd", text)
    assert "The groups differ in what they prefer" in text
    assert "are not compared" in " ".join(run(survey, "--unranked", "ignore").split())


def test_the_json(run, survey):
    found = run(survey, "--json", "--group", "Region", "--trim", "10%", "--metric", "footrule")
    assert found["consensus"] == ["Milk", "Tea", "Juice"]
    assert [found[f"n_{key}"] for key in ("rankings", "dropped", "partial", "trimmed")] == [
        14,
        1,
        1,
        1,
    ]
    assert found["agreement"] == pytest.approx(1 - 7 / 42)
    assert found["least_deep"][0]["reasons"][0] == {
        "prefers": "Juice",
        "to": "Tea",
        "n_for": 1,
        "n_against": 13,
        "share_against": 13 / 14,
    }
    compared = found["comparison"]
    assert [(g["name"], g["n_rankings"]) for g in compared["groups"]] == [
        ("North", 8),
        ("South", 5),
    ]
    assert compared["n_ungrouped"] == 1 and compared["pairs"][0]["shares"] == [1, 0]


def test_the_json_keys_are_kept(run, survey):
    promised = """consensus optimal unique agreement consensus_depth intervals untrimmed_consensus
    n_trimmed outlier_threshold n_outliers least_deep camps comparison warnings file question
    layout items n_rankings n_partial n_dropped metric trim unranked notes"""
    assert set(run(survey, "--json")) >= set(promised.split())


def test_the_command_adds_nothing_to_the_report(run, survey):
    report = RankingReport(survey, group="Region")
    assert run(survey, "--group", "Region", "--json") == report.to_dict()
    assert run(survey, "--group", "Region").split("\n\n")[1:-3] == str(report).split("\n\n")[1:-3]
    assert "(unranked='last')" in str(report) and not re.search("--[a-z]", str(report))


def test_every_reader_option_is_a_flag():
    assert set(_cli._READER_FLAGS) == {field.name for field in fields(Options)}


def test_the_table(run, survey, tmp_path):
    run(survey, "--output", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["id"] for row in rows] == [f"r{k}" for k in range(14)]
    assert [row["id"] for row in rows if row["outlier"] == "True"] == ["r12"]
    assert float(rows[0]["depth"]) == pytest.approx(1 - 7 / 42)


def test_a_long_wait_is_announced_and_is_no_note(survey, monkeypatch, capsys):
    monkeypatch.setattr("sklearn_rankdepth._utils._progress._SECONDS_TO_JUDGE", 0)
    monkeypatch.setattr("sklearn_rankdepth._utils._progress._LONG_SECONDS", 0)
    assert _cli.main([str(survey), "--trim", "0.1"]) == 0
    out, err = capsys.readouterr()
    assert err.startswith("rankdepth: At its pace so far") and "pace" not in out


def test_counts_are_weights(run, tmp_path):
    X = [[1, 2, 3], [3, 2, 1], [2, 1, 3]]
    found = run(write_preflib(tmp_path / "a", X, sample_weight=[1, 10**12, 5]), "--json")
    assert found["n_rankings"] == 10**12 + 6 and found["consensus"] == found["items"][::-1]


def test_users_text_stays_text(run, tmp_path):
    pytest.importorskip("matplotlib")
    items = ["<script>alert(1)</script>", r"$\frac{x$", "\x1b[31mred\u202e", '茶 & "co"']
    ids, groups = ["=SUM(A1)", "@x", "+1+1", "-5", "a;=1", "\x1b]0;t"], ["<b>$a$", "_\x1b[2J"]
    with open(tmp_path / "in.csv", "w", newline="", encoding="utf-8") as stream:
        rows = [[name, groups[k % 2], *np.roll([1, 2, 3, 4], k // 4)] for k, name in enumerate(ids)]
        csv.writer(stream).writerows([["id", "Team", *items], *rows])
    outputs = "--html", tmp_path / "r.html", "--output", tmp_path / "o.csv"
    text = run(tmp_path / "in.csv", "--group", "Team", *outputs)
    assert "\x1b" not in text and "\u202e" not in text and r"\x1b[31mred" in text

    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<b>$a$" not in page and "&lt;script&gt;alert(1)" in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    pictures = [base64.b64decode(code).decode() for code in re.findall(r'base64,([^"]+)', page)]
    assert len(pictures) == 2 and not any("<script" in picture for picture in pictures)
    assert r"$\frac{x$</text>" in pictures[0]

    table = list(csv.DictReader((tmp_path / "o.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["id"] for row in table] == ["'=SUM(A1)", "'@x", "'+1+1", "-5", "a;'=1", r"\x1b]0;t"]


def test_no_output_goes_over_the_input(run, survey, tmp_path):
    (tmp_path / "soft.csv").symlink_to(survey)
    os.link(survey, tmp_path / "hard.csv")
    for name in "survey.csv", "soft.csv", "hard.csv":
        for flag in "--output", "--html":
            assert "would overwrite the input" in run(survey, flag, tmp_path / name, status=2)
    assert "would overwrite" in run(
        survey, "--output", tmp_path / "x", "--html", tmp_path / "x", status=2
    )
    assert survey.read_text() == SURVEY and not (tmp_path / "x").exists()


def test_an_interrupted_run_writes_nothing(run, survey, tmp_path, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    pytest.importorskip("matplotlib")
    monkeypatch.setattr(RankingReport, "to_html", interrupt)
    outputs = "--output", tmp_path / "o.csv", "--html", tmp_path / "r.html"
    assert "Interrupted" in run(survey, *outputs, status=130)
    assert list(tmp_path.iterdir()) == [survey]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--unranked", "raise"], "Line 15.*--unranked last.*--unranked ignore"),
        (
            ["--unranked", "ignore", "--metric", "ulam"],
            "`--unranked ignore` needs `--metric kendall`",
        ),
        (["--group", "Age"], "no column.*'Region'"),
        (["--features", "Region", "id"], "needs battles or slots"),
        (["--covariates", "id"], "'id' has 14 categories"),
        (["--columns", "Coffee", "Tea"], "Coffee"),
        (["--output", "no/such/folder.csv"], "folder that exists"),
        (["--encoding", "nonsense"], "nonsense"),
    ],
)
def test_bad_options(run, survey, flags, message):
    assert re.search(message, run(survey, *flags, status=2))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", "not a text file"),
        (b"1,2,3\n2,3,1\n3,1,2\n", "--layout"),
    ],
)
def test_bad_files(run, tmp_path, content, message):
    (tmp_path / "bad.csv").write_bytes(content)
    assert re.search(f"(?s)bad.csv: .*{message}", run(tmp_path / "bad.csv", status=2))
    assert "No such file" in run(tmp_path / "absent.csv", status=2)


@pytest.mark.parametrize(
    ("X", "warning"),
    [
        (
            make_contaminated(400, 100, outliers="bloc", outlier_phi=0, random_state=0).data,
            "tight bloc",
        ),
        (
            make_mixture(
                [Mallows(range(6), 0.4), Mallows(range(6, 0, -1), 0.4)], [170, 130], random_state=0
            ).data,
            "split",
        ),
        (Mallows(range(8), 0.6).sample(400, 0), None),
        (make_contaminated(300, 100, 8, phi=0.4, outliers="random", random_state=0).data, None),
    ],
)
def test_it_warns_when_one_consensus_misleads(run, tmp_path, X, warning):
    found = run(write_preflib(tmp_path / "a", X), "--json")["warnings"]
    assert found == [] if warning is None else len(found) == 1 and warning in found[0]


def test_as_a_program_on_a_narrow_terminal(tmp_path):
    (tmp_path / "a.csv").write_text("茶,Milk,Juice\n1,2,3\n1,3,2\n1,2,3\n", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "sklearn_rankdepth", tmp_path / "a.csv"],
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "") and r"\u8336 leads" in done.stdout


@needs_shared
def test_netflix(run):
    # 1,376 of the 1,814 put Dirty Dancing above Maid in Manhattan, which the paper has reversed.
    found = run(SHARED / "data/preflib/00004-00000196.soc", "--json")
    expected = ["Shrek (Full-screen)", "Father of the Bride", "Dirty Dancing", "Maid in Manhattan"]
    assert found["consensus"] == expected and round(found["agreement"], 8) == 0.78932378


def test_group_labels_are_matched_as_item_names_are(run, survey):
    survey.write_text(SURVEY.replace("North", "10", 3).replace("North", "10.0"))
    groups = run(survey, "--json", "--group", "Region")["comparison"]["groups"]
    assert [group["n_rankings"] for group in groups] == [8, 5]


def test_a_second_group_is_refused(survey, capsys):
    with pytest.raises(SystemExit):
        _cli.main([str(survey), "--group", "Region", "--group", "id"])
    assert "use --covariates" in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_failed_write_names_its_file_and_replaces_no_other(run, survey, tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "o.csv").write_text("old")
    error = run(survey, "--output", tmp_path / "o.csv", "--html", "/dev/full", status=2)
    assert "/dev/full: No space" in error and (tmp_path / "o.csv").read_text() == "old"
