"""`RankingReport`: its sources, its sections and its limits."""

import io
import json
import pickle
import re
import shlex
from html import unescape
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sklearn_rankdepth import DepthTrimmingMedian, RankingReport
from sklearn_rankdepth._utils import TooLargeError
from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.report import _analysis

DRINKS = ["Tea", "Milk", "Juice", "Cola"]
RANKS = Mallows([2, 1, 3, 4], 0.5).sample(15, 0)
FRAME = pd.DataFrame(RANKS, columns=DRINKS).assign(Region=["North", "South", "South"] * 5)


def words(report):
    return " ".join(report.to_text().split())


def html_tables(report):
    """Each table of the page, as rows of plain cells."""
    pytest.importorskip("matplotlib")
    return [
        [
            [
                unescape(re.sub("<.*?>", "", cell))
                for cell in re.findall("<t[hd][^>]*>(.*?)</t[hd]>", row, re.DOTALL)
            ]
            for row in table.split("<tr")[1:]
        ]
        for table in re.findall("<table>(.*?)</table>", report.to_html(), re.DOTALL)
    ]


def limits(report):
    return " ".join(n["message"] for n in report.to_dict()["notes"] if n["kind"] == "limited")


def test_every_source_gives_the_same_findings(tmp_path):
    FRAME.to_csv(path := tmp_path / "a.csv", index=False)
    sources = [
        str(path),
        FRAME,
        io.StringIO(path.read_text()),
        read_rankings(path),
        read_rankings(path, as_frame=True),
        read_rankings(path, sparse=True),
    ]
    keys = "consensus", "n_rankings", "n_outliers", "item_statistics"
    expected = RankingReport(path, group="Region").to_dict()
    for source in sources:
        found = RankingReport(source, group="Region").to_dict()
        assert [found[key] for key in keys] == [expected[key] for key in keys]
        assert found["comparison"]["pvalue"] == expected["comparison"]["pvalue"]
    for source in RANKS, (RANKS / 10).tolist(), sparse.coo_array(RANKS):
        found = RankingReport(source, group=FRAME.Region).to_dict()
        assert [DRINKS[int(item)] for item in found["consensus"]] == expected["consensus"]
        assert found["comparison"]["pvalue"] == expected["comparison"]["pvalue"]


def test_the_findings_are_json_and_the_callers_own():
    report = RankingReport(FRAME, group="Region", metric="rbo", trim=np.float64(0.1))
    found = report.to_dict()
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    found["consensus"].clear()
    assert len(report.to_dict()["consensus"]) == 4
    assert pickle.loads(pickle.dumps(report)).to_text() == report.to_text()


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (RANKS, {"layout": "scores"}, "already read"),
        (RANKS, {"group": ["a", "b"]}, "a label for each of the 15 rankings"),
        (RANKS, {"group": "Region"}, "names no column outside"),
        (RANKS, {"group": ["a"] * 15}, "2 to 30 different values"),
        (RANKS, {"group": FRAME.Region, "sample_weight": [0.5] * 15}, "not whole numbers"),
        (RANKS, {"rater": FRAME.Region}, "three raters or more"),
        (RANKS, {"rater": [*"abc" * 4, "a", None, "c"]}, "Row 13: The row has no rater"),
        (RANKS, {"unranked": "skip"}, "unranked must be one of"),
        (RANKS, {"aggregator": "mean"}, "aggregator must be one of"),
        ([[1, 2, 3], [1, 1, 2]], {"metric": "ulam"}, "Row 1: The row has tied items"),
        (FRAME, {"sample_weight": [1] * 15}, "weight_column"),
        ({"ranks": RANKS}, {}, "no 'data'"),
        (np.tile([1, 2], (31, 1)), {"group": range(31)}, "has 31"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(ValueError, match=message):
        RankingReport(source, **options)


def test_a_fixed_trim_gives_the_librarys_default_consensus():
    X = make_contaminated(60, 25, 6, phi=0.8, random_state=1).data
    found = RankingReport(X, trim=0.3, ties="half").to_dict()
    assert found["consensus"] == [str(item) for item in DepthTrimmingMedian().fit(X).ordering_]


def test_the_second_opinion_names_the_bloc_and_the_order_without_it():
    survey = make_contaminated(300, 150, 7, phi=0.7, outliers="bloc", outlier_phi=0, random_state=0)
    report, truth = RankingReport(survey), [str(item) for item in np.argsort(survey.center)]
    found = report.to_dict()
    assert found["second_opinion"]["consensus"] == truth != found["consensus"]
    assert "33% form a tight bloc" in words(report)
    assert "Without them (trim='auto'), " in words(report)
    assert RankingReport(survey, trim="auto").to_dict()["consensus"] == truth


def test_the_tables_of_camps_and_of_differing_pairs():
    camps = [Mallows([1, 2, 3, 4], 0.2), Mallows([4, 3, 2, 1], 0.2)]
    sample = make_mixture(camps, [120, 80], random_state=0)
    frame = pd.DataFrame(sample.data, columns=DRINKS).assign(Side=np.array([*"LR"])[sample.target])
    report = RankingReport(frame, group="Side")
    places = "Tea 1 1 4 Milk 2 2 3 Juice 3 3 2 Cola 4 4 1"
    assert f"Overall L (120) R (80) {places}" in words(report)
    assert f"Everyone Camp of 60% Camp of 40% {places}" in words(report)
    _, pairs = html_tables(report)
    assert report.to_html().count("Places. Tea: 1, 1, 4. Milk: 2, 2, 3.") == 2
    assert pairs[0] == ["Share that puts", "L", "R", "Evidence"] and len(pairs) == 7
    for pair, *shares, evidence in pairs[1:]:
        first, second = pair.split(" above ")
        expected = (frame[first] < frame[second]).groupby(frame.Side).mean()
        assert [float(share[:-1]) for share in shares] == pytest.approx(100 * expected, abs=0.5)
        assert evidence == "p < 0.001"


def test_sections_with_nothing_to_say_are_left_out():
    text = RankingReport(pd.DataFrame([[2, 1, 3, 4]] * 25, columns=DRINKS)).to_text()
    assert not re.search("trimming|camps|stands out|Raters|Groups|Notes|Warning", text)
    assert "No bloc was found" in " ".join(text.split())


def test_a_shared_prefix_is_dropped_from_the_text_only():
    report = RankingReport(FRAME[DRINKS].add_prefix("Hot or cold/"))
    assert report.to_text().count("Hot or cold/") == 1 and "1. Milk" in words(report)
    assert report.to_dict()["consensus"][0] == "Hot or cold/Milk"


def test_notes_of_one_kind_are_merged():
    cells = ["Tea > Milk > Juice"] * 6 + ["Tea > Milk > Tea", "Juice > Juice > Milk"]
    report = RankingReport(io.StringIO("\n".join(["Drinks", *cells])))
    assert re.search(r"Mended lines 8 and 9: .*'Tea'.*1 more like it", words(report))


def test_the_reading_is_shown_and_can_be_repeated(tmp_path, run):
    FRAME.to_csv(path := tmp_path / "a.csv", sep=";", index=False)
    text, first = run(path), " > ".join(np.array(DRINKS)[np.argsort(RANKS[0])])
    assert f"(line 2), best first: {first}." in text
    flags = re.search("again:\n\n(.*)", text)[1]
    assert "--layout ranks" in flags and run(path, *shlex.split(flags)) == text


def test_a_notebook_gets_the_page_in_a_frame(tmp_path):
    pytest.importorskip("matplotlib")
    report = RankingReport(FRAME)
    page = report.to_html(tmp_path / "a.html")
    assert unescape(re.fullmatch('<iframe srcdoc="([^"]*)".*', report._repr_html_())[1]) == page
    assert (tmp_path / "a.html").read_text(encoding="utf-8") == page


def test_missing_scores_that_decide_the_leader():
    scores = pd.DataFrame(
        [[0.9, 0.8, 0.7, 0.6]] * 4 + [[np.nan, 0.8, 0.7, 0.6]] * 8, columns=["Ash", *DRINKS[:3]]
    )
    (warning,) = RankingReport(scores, layout="scores").to_dict()["warnings"]
    assert re.search(r"unranked='ignore'\), they are Ash, Tea and Milk\.", warning)
    assert RankingReport(scores.fillna(0.1), layout="scores").to_dict()["other_reading"] is None


def test_camps_that_may_only_have_tried_different_items():
    X = np.full((200, 12), np.nan)
    X[:120, :3], X[120:, 2:5] = (Mallows(range(3), 0.3).sample(size, 0) for size in (120, 80))
    assert "only have been given different items" in RankingReport(X).to_dict()["warnings"][-1]


def test_trimming_does_not_make_coin_flips_significant():
    sides = np.array(list(permutations(DRINKS, 2)) * 50)
    winner = np.random.default_rng(0).choice(["left", "right"], len(sides))
    battles = pd.DataFrame(sides, columns=["left", "right"]).assign(winner=winner)
    report = RankingReport(battles, trim=0.3)
    found = report.to_dict()
    assert found["n_trimmed"] and found["strengths"][0]["low"] is None
    assert {one["tier"] for one in found["intervals"]} == {1} and "approximate" in words(report)
    with pytest.raises(ValueError, match="compares only some items"):
        RankingReport(battles, metric="footrule")


@pytest.mark.parametrize(("column", "n_warnings"), [("weight", 1), ("count", 0)])
def test_survey_weights_that_would_count_as_people(column, n_warnings):
    frame = FRAME[:3].assign(**{column: [900, 1100, 1300]})
    found = RankingReport(frame, columns=DRINKS, weight_column=column).to_dict()["warnings"]
    assert sum("counts as that many respondents" in text for text in found) == n_warnings


@pytest.mark.parametrize(
    ("row", "doubted"),
    [([1, 2, 0, 0], True), ([-1, 1, -1, 2], True), ([1, 2, 0, 3], False), ([-3, -3, -1, 0], False)],
)
def test_codes_for_unranked_in_an_array(row, doubted):
    found = RankingReport([row] * 3).to_dict()["warnings"]
    assert any("put NaN there" in text for text in found) == doubted


def test_a_data_frame_keeps_its_own_labels():
    frame = pd.DataFrame([[2, 3, 1]] * 4 + [[np.nan] * 3, [2, 1, 3]], index=range(10, 16))
    for source in frame, frame.set_axis(DRINKS[:3], axis=1):
        found = RankingReport(source, layout="ranks").to_dict()
        assert found["consensus"][0] == str(source.columns[2])
        assert found["least_deep"][0]["ids"] == ["15"]


def test_raters_of_battles():
    rng, names = np.random.default_rng(0), np.array([*DRINKS, "Beer", "Wine"])
    left, right = np.array([rng.choice(6, 2, replace=False) for _ in range(960)]).T
    judge = np.arange(960) % 12
    left_wins = rng.logistic(size=960) < right - left
    left_wins = np.select([judge == 0, judge == 1], [~left_wins, True], left_wins)
    battles = pd.DataFrame(
        {
            "judge": [f"j{k}" for k in judge],
            "left": names[left],
            "right": names[right],
            "winner": np.where(left_wins, "left", "right"),
        }
    )
    report = RankingReport(battles, rater="judge")
    judged = report.to_dict()["raters"]
    verdicts = [(r["name"], r["contrary"]) for r in judged["raters"] if r["unreliable"]]
    assert verdicts == [("j0", True), ("j1", False)]
    assert [(one["name"], one["slot"]) for one in judged["slot_bias"]] == [("j1", "left")]
    assert judged["consensus_without"] == names.tolist()
    assert "ordered by strength" in words(report) and "explain: j1 (left)." in words(report)
    assert html_tables(report)[1][1][::3] == ["j0", "contrary"]
    assert "rater='judge'" in words(RankingReport(battles))


@pytest.mark.parametrize(
    ("limit", "value", "options", "key", "note"),
    [
        ("LEAST_VOTERS", 31, {"trim": 0.1}, "intervals", "at least 31 rankings"),
        ("MAX_ITEMS_FOR_INTERVALS", 3, {"trim": 0.1}, "intervals", "Intervals are left out"),
        ("MAX_CELLS_FOR_INTERVALS", 9, {"trim": 0.1}, "intervals", "Intervals are left out"),
        ("MAX_ITEMS_FOR_LISTED_INTERVALS", 3, {"metric": "ulam"}, "intervals", "Intervals are"),
        ("LEAST_VOTERS_FOR_CAMPS", 31, {}, "camps", "only in 31 rankings"),
        ("MAX_ITEMS_FOR_CAMPS", 3, {}, "second_opinion", "3 items or fewer"),
    ],
)
def test_a_part_past_its_limit_is_left_out_with_a_note(
    monkeypatch, limit, value, options, key, note
):
    X = np.vstack([RANKS, RANKS])
    assert RankingReport(X, **options).to_dict()[key] is not None
    monkeypatch.setattr(_analysis, limit, value)
    report = RankingReport(X, **options)
    assert report.to_dict()[key] is None and note in limits(report)


def test_the_other_limits_are_noted(monkeypatch):
    monkeypatch.setattr(_analysis, "MAX_REFERENCE", 3)
    monkeypatch.setattr(_analysis, "MAX_WORK_FOR_FULL_TEST", 10)
    monkeypatch.setattr(_analysis, "MOST_ITEMS", 3)
    found = limits(RankingReport(FRAME, group="Region", metric="spearman", aggregator="strength"))
    assert "subsample of 3" in found and "999 permutations" in found and "only up to 3" in found


def test_long_lists_show_their_top():
    X = np.tile(np.arange(300.0), (16, 1)) + np.random.default_rng(0).normal(0, 0.2, (16, 300))
    X[8:, :2] = 1, 0
    report = RankingReport(X, group=["a"] * 8 + ["b"] * 8)
    assert "the first 30 of 300 items" in words(report) and "on the first 50 items" in limits(
        report
    )
    (pair,) = report.to_dict()["comparison"]["pairs"]
    assert {pair["prefers"], pair["to"]} == {"0", "1"} and sorted(pair["shares"]) == [0, 1]
    assert len(html_tables(report)[0]) == 1 + 100


def test_automatic_trimming_gets_intervals_by_tests_of_the_kept():
    X = make_contaminated(120, 60, n_items=7, phi=0.6, outlier_phi=0.1, random_state=0).data
    kept = DepthTrimmingMedian(trim="auto").fit(X).support_
    for aggregator in "exact", "strength":
        report = RankingReport(X, trim="auto", aggregator=aggregator)
        expected = RankingReport(X[kept], aggregator=aggregator).to_dict()["intervals"]
        assert not kept.all() and report.to_dict()["intervals"] == expected
        assert "for the rankings that were kept" in words(report)


@pytest.mark.parametrize("n_queries", [1, 30])
def test_a_second_reading_that_is_too_large_is_settled_before_the_long_work(n_queries, monkeypatch):
    def too_large(*_, **__):
        raise TooLargeError("Too large.")

    monkeypatch.setattr(_analysis.Analysis, "ranks_under", too_large)
    X = np.full((30, 300), np.nan)
    for k, row in enumerate(X):
        row[10 * (k % n_queries) + np.arange(5)] = range(1, 6)
    if n_queries == 1:
        assert "other meaning of a missing item is too large" in limits(RankingReport(X))
        return
    monkeypatch.setattr(DepthTrimmingMedian, "_fit", None)
    with pytest.raises(ValueError, match="30 lists hardly share.*take each question alone"):
        RankingReport(X)


def test_many_groups_count_towards_the_limit_on_permutations(monkeypatch):
    monkeypatch.setattr(_analysis, "MAX_WORK_FOR_FULL_TEST", 300)
    assert "999 permutations" not in limits(RankingReport(RANKS, group=FRAME["Region"]))
    assert "999 permutations" in limits(RankingReport(RANKS, group=list("abc") * 5))
