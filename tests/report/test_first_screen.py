"""The first sentence is true and tells the owner something, and the table agrees with it."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_rankdepth import RankingReport
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.report._sections._people import _decimals_to_part

ANSWERS = Path(__file__).parent / "answers"
TREES = ["Ash", "Elm", "Oak", "Yew"]


def top(report):
    """The text between the overview and the table, in one line."""
    return " ".join(report.to_text().split("\n\n", 1)[1].split(" Item ")[0].split())


def battles(records):
    rows = [(a, b, winner) for a, b, *wins in records for winner in [a] * wins[0] + [b] * wins[1]]
    return pd.DataFrame(rows, columns=["left", "right", "winner"])


def test_nine_unanimous_judges_have_a_clear_winner():
    X = np.column_stack([np.zeros(9), 1 + np.random.default_rng(0).random((9, 13))])
    report = RankingReport(X, aggregator="exact")
    assert top(report).startswith(
        "0 is first, and clearly ahead of every other item. It is first in"
    )
    assert report.to_dict()["clear_winner"] == "0" and "rests on" not in top(report)


def test_nothing_is_listed_as_close_to_a_clear_winner():
    scores = np.column_stack([np.full(7, 9), np.random.default_rng(0).random((7, 19))])
    found = RankingReport(pd.DataFrame(scores).add_prefix("m"), layout="scores").to_dict()
    assert found["clear_winner"] == "m0" and found["not_told_apart"][0]["places"] == []
    assert all(1 not in one["places"] for one in found["not_told_apart"])


def test_noise_opens_by_saying_so_though_some_intervals_narrow_by_chance():
    reports = [RankingReport(np.random.default_rng(k).random((19, 60))) for k in range(6)]
    narrowed = [any(one["high"] < 60 for one in r.to_dict()["intervals"]) for r in reports]
    assert any(narrowed)
    for report in reports:
        assert re.match(r"No item is clearly ahead of any other. \d+ .* this count.", top(report))
        assert "Place (95%)" not in report.to_text() and "above a line" not in report.to_text()


def test_a_small_panel_that_agrees_is_not_called_noise():
    """No one pair stands out among all the pairs, but Friedman's test sees the agreement."""
    X = np.random.default_rng(1).normal(size=(7, 20))
    X[:, 19] += 9
    report = RankingReport(X)
    assert not report._analysis.intervals._shows_any_lead() and report.to_dict()["any_ahead"]


def test_a_leader_that_was_seldom_seen_gives_way_to_one_that_is_sure():
    records = [("New", "Oak", 5, 1), ("Ash", "Oak", 200, 100), ("Oak", "Yew", 150, 150)]
    text = top(RankingReport(battles(records)))
    assert text.startswith("New is first, but was seen too seldom to place: in 6 rankings.")
    assert (
        "ahead of any other is Ash, in 2nd place. It is ahead of at least 2 of the other 3" in text
    )


def test_four_tasks_are_too_few_to_test():
    report = RankingReport(ANSWERS / "four_tasks.csv", transpose=True, layout="scores")
    table = pd.read_csv(ANSWERS / "four_tasks.csv", index_col=0)
    places = table.rank(ascending=False, method="min").astype(int)
    assert top(report).startswith("4 rankings are too few to test.")
    for one in report.to_dict()["item_statistics"]:
        assert one["places"] == sorted(places.loc[one["item"]])
        assert one["mean_score"] == pytest.approx(table.loc[one["item"]].mean())
    assert re.search(r"M03 +1, 1, 3, 3 +2.00 +50% +78.2\n", report.to_text())
    assert "1 to 20" not in report.to_text()


@pytest.mark.parametrize(("size", "too_few"), [(5, True), (6, False)])
def test_it_takes_six_rankings_to_test(size, too_few):
    found = RankingReport([[1, 2]], sample_weight=[size]).to_dict()
    assert (found["too_few_to_test"], found["clear_winner"] is None) == (too_few, too_few)


def test_a_line_divides_only_where_all_above_are_ahead_of_all_below():
    pytest.importorskip("matplotlib")
    report = RankingReport(ANSWERS / "three_tiers.csv")
    table = report.to_text().split(" Item ")[1].split("\n\n")[0].splitlines()[1:]
    assert [row.strip()[0] for row in table] == list("12-34-5")
    assert report.to_html().count('<tr class="divided">') == 2 and "Tier" not in report.to_text()


SCORES = pd.DataFrame([[90, 80, 70, 60], [50, 49, 20, np.nan], [30, 70, 10, 5]], columns=TREES)


@pytest.mark.parametrize("lower", [False, True])
def test_mean_scores_are_the_files_own_in_every_layout(lower):
    long = SCORES.rename_axis("task").reset_index().melt("task", var_name="model").dropna()
    readings = [
        (SCORES, {"layout": "scores"}, TREES),
        (SCORES.T.add_prefix("t").reset_index(), {"layout": "scores", "transpose": True}, "2-4"),
        (long, {"layout": "long-scores", "columns": ["task", "model", "value"]}, "value"),
    ]
    for frame, options, columns in readings:
        turned = columns if lower else None
        found = read_rankings(frame, items=TREES[::-1], lower_is_better=turned, **options)
        assert found.mean_scores == pytest.approx(SCORES.mean()[::-1])


def test_mean_scores_follow_the_counts_and_leave_out_bad_rows():
    text = "Ash,Elm,count\n4,2,3\n8,6,1\n5,oops,9\n"
    found = read_rankings(io.StringIO(text), layout="scores", columns="1-2", bad_rows="drop")
    assert found.mean_scores.tolist() == [5, 3]


def test_no_mean_is_taken_over_different_scales_or_directions():
    by_model = SCORES.T.add_prefix("t").reset_index()
    options = {"layout": "scores", "transpose": True}
    assert read_rankings(by_model.assign(t0=by_model.t0 / 100), **options).mean_scores is None
    assert read_rankings(by_model, lower_is_better="t1", **options).mean_scores is None
    assert read_rankings(SCORES, layout="ranks").mean_scores is None


def test_the_best_mean_score_is_named_if_it_is_not_the_leaders():
    assert "Elm has a better mean score" in top(RankingReport(SCORES, layout="scores"))
    turned = RankingReport(-SCORES, layout="scores", lower_is_better=TREES)
    assert "Elm has a better mean score" in top(turned)
    assert "better mean" not in top(RankingReport(SCORES[:2], layout="scores"))


def test_ballots_are_not_the_official_count():
    ballots = '3 1\n40 1 2 3 0\n35 3 2 1 0\n25 2 1 3 0\n0\n"Ash"\n"Elm"\n"Oak"\n"Mayor"\n'
    text = top(RankingReport(io.StringIO(ballots)))
    assert text.startswith("Elm is first") and "not an official count" in text
    assert "Ash has the most first places (40%)" in text
    frame = pd.DataFrame([[1, 2, 3, 4], [2, 1, 3, 4]] * 5, columns=TREES)
    assert "official" not in top(RankingReport(frame))
    assert "official" in top(RankingReport(frame.assign(Precinct="North")))


@pytest.mark.parametrize(
    ("name", "spread", "noted"),
    [("Other (please specify)", 0.2, True), ("Other", 3, False), ("Other people", 0.2, False)],
)
def test_a_write_in_that_carries_the_agreement_gets_a_note(name, spread, noted):
    X = spread * np.arange(4) + np.random.default_rng(0).normal(size=(60, 4))
    frame = pd.DataFrame(X.argsort().argsort() + 1, columns=TREES)
    report = RankingReport(frame.assign(**{name: 5}), layout="ranks", columns="1-5")
    without = RankingReport(frame).to_dict()["concordance"]["w"]
    assert (f"with it, and {without:.2f} without" in top(report)) == noted


def test_no_depth_is_printed_as_the_threshold_that_it_lies_below():
    assert _decimals_to_part([0.3, 0.4982], 0.5001) == 3
    assert _decimals_to_part([0.3, 0.5], 0.5) == 2


def test_a_headline_that_rests_on_what_missing_means_says_so():
    """Ash is in every trial, and always second of the two."""
    X = np.full((240, 13), np.nan)
    X[:, 0], X[np.arange(240), 1 + np.arange(240) % 12] = 2, 1
    report = RankingReport(pd.DataFrame(X).add_prefix("v").rename(columns={"v0": "Ash"}))
    assert top(report).startswith("With missing items counted as last, Ash is first")


def test_an_unbeaten_item_shows_its_open_end():
    records = [("Ash", "Elm", 30, 0), ("Elm", "Oak", 20, 10), ("Oak", "Yew", 30, 0)]
    report = RankingReport(battles(records))
    assert re.search(r"Ash .* or more\).*Yew .* or less\)", report.to_text(), re.DOTALL)
    assert report.to_dict()["strengths"][0]["high"] is None
