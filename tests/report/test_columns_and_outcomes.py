"""Covariates, features and outcomes, in the spellings that real files have."""

import shlex
import sys
from io import StringIO
from pathlib import Path

import pytest

from sklearn_rankdepth import RankingReport, _cli
from sklearn_rankdepth.io import RankingFileError, read_rankings
from sklearn_rankdepth.io._text import _dates, as_flags

ANSWERS = Path(__file__).parent / "answers"
TOKENS = ["tokens_a", "tokens_b"]


def covariate(source):
    """The covariate as the report has read it."""
    return RankingReport(source, covariates="V")._analysis.design.covariates[0]


def with_cells(cells):
    orders = ["1,2,3", "2,1,3", "3,1,2"]
    rows = [f'"{cell}",{orders[k % 3]}' for k, cell in enumerate(cells * 6)]
    return StringIO("\n".join(["V,A,B,C", *rows]))


@pytest.mark.parametrize("name", sorted(path.name for path in ANSWERS.glob("covariate_*")))
def test_a_covariate_in_any_spelling_has_the_same_effect(name):
    if "google" in name:
        pytest.importorskip("dateutil")
    (found,) = RankingReport(ANSWERS / name, covariates="V").to_dict()["covariates"]
    move = found["moves"][0]
    assert found["kind"] != "categories"
    assert (move["item"], move["rise"]) == ("Ash", pytest.approx(-2.2, abs=0.35))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", "2", "NA", "3"], [1, 2, None, 3]),
        (["$5", "$1,200", "$900"], [5, 1200, 900]),
        (["1", "1,000", "800", "900"], [1, 1000, 800, 900]),
        (["yes", "no"], ["yes", "no"]),
        (["EU", "NA", "AS"], ["EU", "NA", "AS"]),
        (["18-24", "25-64", "65+"], ["18-24", "25-64", "65+"]),
        (["5A", "5B", "6A"], ["5A", "5B", "6A"]),
    ],
)
def test_numbers_and_categories(cells, expected):
    assert covariate(with_cells(cells)).values[: len(cells)].tolist() == expected


def test_a_covariate_that_can_be_read_two_ways_is_refused():
    with pytest.raises(ValueError, match="In 'V', '1,247' may mean 1247 or 1.247"):
        covariate(with_cells(["1,247", "3,813"]))
    with pytest.raises(ValueError, match="Write it as 1247 or as 1.2470"):
        covariate(with_cells(["1.247", "3.813", "600"]))


def test_losing_many_rows_is_a_warning_and_losing_few_a_note():
    few, many = [*map(str, range(20, 40)), "-99"], ["20", "30", "40", "-99"]
    report = RankingReport(with_cells(few), covariates="V").to_dict()
    assert "-99" in str(report["notes"]) and "-99" not in str(report["warnings"])
    report = RankingReport(with_cells(many), covariates="V").to_dict()
    assert "leaves 25% of the rankings out" in str(report["warnings"])


def test_mixed_units_are_categories_with_a_warning():
    cells = [f"{k} {unit}" for k in range(1, 7) for unit in ("g", "kg")]
    warnings = RankingReport(with_cells(cells), covariates="V").to_dict()["warnings"]
    assert "differ in their units" in str(warnings)


def test_dates_that_need_the_extra_name_it(monkeypatch):
    monkeypatch.setattr(_dates, "_dateutil", lambda: None)
    monkeypatch.setitem(sys.modules, "dateutil", None)
    with pytest.raises(ImportError, match=r"pip install python-dateutil.*\[dates\]"):
        covariate(ANSWERS / "covariate_google_forms_time.csv")


def test_thousands_in_a_feature():
    plain, marked = (
        RankingReport(ANSWERS / f"features_{name}.csv", features=TOKENS).to_dict()
        for name in ("plain_reference", "thousands_comma")
    )
    assert marked["consensus"][0] == "Terse"
    assert marked["features"] == plain["features"]


def test_a_nested_field_as_a_feature():
    columns = [f"conv_metadata.{name}" for name in TOKENS]
    report = RankingReport(ANSWERS / "features_nested.jsonl", features=columns)
    lengths = report._analysis.design.features.values["conv metadata tokens"]
    assert sorted(lengths[[0]].data) == [845, 958]


def test_features_obey_bad_rows():
    lines = (ANSWERS / "features_plain_reference.csv").read_text().splitlines()[:200]
    spoilt = "\n".join([*lines[:5], "Mid,Terse,model_a,,755", *lines[5:]])
    with pytest.raises(RankingFileError, match="Line 6: .* no number in 'tokens_a'.*bad_rows"):
        RankingReport(StringIO(spoilt), features=TOKENS)
    dropped = RankingReport(StringIO(spoilt), features=TOKENS, bad_rows="drop").to_dict()
    clean = RankingReport(StringIO("\n".join(lines)), features=TOKENS).to_dict()
    assert dropped["features"] == clean["features"]
    assert [note["line"] for note in dropped["notes"] if note["kind"] == "dropped"] == [6]


def test_a_table_of_wins():
    report = RankingReport(ANSWERS / "win_matrix.csv")
    assert report.to_dict()["consensus"] == ["Ash", "Elm", "Oak", "Yew"]
    assert "Battles" in report.to_text() and "Mean rank" not in report.to_text()
    assert "wins of its row's item" in " ".join(report.to_text().split())


def test_a_signed_preference_says_which_side_it_favours():
    sides, options = ["answer_a_type", "answer_b_type"], {"layout": "battles"}
    path = ANSWERS / "signed_preference.jsonl"
    text = RankingReport(path, columns=[*sides, "overall_preference"], **options).to_text()
    assert "counts as one win for 'answer_a_type'" in " ".join(text.split())
    meant = RankingReport(path, columns=[*sides[::-1], "overall_preference"], **options)
    assert meant.to_dict()["consensus"][0] == "Ash"


def test_a_graded_verdict_says_how_it_counts():
    (note,) = read_rankings(ANSWERS / "graded.csv").notes
    assert "'A>>B' counts as one win" in note["message"]


def test_the_printed_flags_run_when_headings_start_with_a_dash(capsys):
    path = str(ANSWERS / "heading_with_dash.csv")
    flags = shlex.split(as_flags(read_rankings(path).options))
    assert _cli.main([path]) == 0
    unaided = capsys.readouterr().out
    assert _cli.main([path, *flags]) == 0
    assert capsys.readouterr().out == unaided


def test_a_closed_standard_output(capsys, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr("sys.stdout", None)
        assert _cli.main([str(ANSWERS / "graded.csv")]) == 2
    assert "Standard output is closed" in capsys.readouterr().err
