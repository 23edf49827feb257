"""Small made-up files, in the shape of real ones, on which a report can mislead."""

import re
from html import unescape
from pathlib import Path

import pytest

from sklearn_rankdepth import RankingReport

ANSWERS = Path(__file__).parent / "answers"


@pytest.fixture
def answer(run):
    return lambda name, *flags: run(ANSWERS / name, *flags, "--json")


def flagged_ids(found):
    return [name for entry in found["least_deep"] if entry["outlier"] for name in entry["ids"]]


def test_the_head_to_head_winner_comes_first(answer):
    found = answer("head_to_head_winner.txt")
    assert found["consensus"][0] == found["head_to_head_winner"] == "Dune"
    assert found["overruled"] == [] and found["n_trimmed"] == 0


def test_a_trim_that_overrules_a_majority_is_reported_with_the_counts(answer):
    found = answer("head_to_head_winner.txt", "--trim", "0.3", "--ties", "half")
    assert found["consensus"][0] == "Cedar"
    assert found["overruled"][0] == {"prefers": "Dune", "to": "Cedar", "n_for": 75, "n_against": 60}
    assert re.search("Trimming overrules.*Dune beats Cedar by 75 to 60", found["warnings"][0])


def test_so_is_a_method_that_does(answer):
    found = answer("majority_winner.txt", "--metric", "spearman")
    assert found["consensus"][0] == "B"
    assert found["warnings"][0].startswith("This order overrules a majority: A beats B by 600 to")


def test_the_majority_wins_and_its_rivals_are_named_as_a_bloc(answer):
    found = answer("majority_winner.txt")
    (bloc,) = found["second_opinion"]["blocs"]
    assert found["consensus"][0] == "A"
    assert (bloc["share"], bloc["consensus"]) == (pytest.approx(0.4), list("BCDA"))
    assert re.search("tight bloc, 40%.*with B first", found["warnings"][0])


def test_the_winner_of_most_tasks_leads(answer):
    assert answer("seven_tasks.csv", "--layout", "scores")["consensus"][0] == "Ash"


def test_one_favourite_is_no_split(answer):
    found = answer("one_favourite.csv")
    assert found["warnings"] == [] and found["second_opinion"]["blocs"] == []


def test_a_saturated_task_is_no_outlier(answer):
    found = answer("saturated_task.csv", "--layout", "scores")
    assert (found["n_outliers"], found["agreement"]) == (0, 1)


def test_a_list_is_not_flagged_for_its_length(answer):
    assert flagged_ids(answer("long_and_short_lists.txt")) == ["10"]


def test_right_to_left_names_are_isolated(run, tmp_path):
    pytest.importorskip("matplotlib")
    text = run(ANSWERS / "right_to_left.csv", "--group", "g", "--html", tmp_path / "r.html")
    page = unescape((tmp_path / "r.html").read_text(encoding="utf-8"))
    for output, isolated in (page, "<bdi>.*?</bdi>|\u2068.*?\u2069"), (text, "\u2068.*?\u2069"):
        assert "אאא" in output and "צפון" in output
        assert not re.search("[א-ת]", re.sub(isolated, "", output))


def test_one_of_three_judges_stands_out(answer):
    found = answer("three_judges.csv")
    assert flagged_ids(found) == ["j3"]
    # j3 agrees with j1 on none of six pairs and with j2 on one; those two agree on five.
    first = found["panel"][0]
    assert (first["agreement"], first["others_agreement"]) == pytest.approx((1 / 12, 5 / 6))


def test_one_upset_does_not_outweigh_a_record(answer):
    found = answer("one_upset.csv")
    assert (found["consensus"], found["aggregator"]) == (["Ash", "Elm", "Oak"], "strength")
    assert found["n_outliers"] == 0


def test_items_that_never_met(answer):
    found = answer("never_compared.csv", "--unranked", "ignore")
    assert found["warnings"][0].startswith("Ash and Elm never met Oak and Yew.")
    assert found["margin_of_victory"] is None
    assert not any(one["level_with_previous"] for one in found["item_statistics"])
    spans = {one["item"]: (one["low"], one["high"]) for one in found["intervals"]}
    assert spans == {"Ash": (1, 3), "Oak": (1, 3), "Elm": (2, 4), "Yew": (2, 4)}


def test_rounds_by_rater(answer):
    found = answer("rounds_by_rater.csv", "--rater", "rater")
    assert found["n_rankings"] == 30 and found["raters"]["raters"][0]["name"] == "r5"
    assert [rater["depth"] for rater in found["raters"]["raters"]] == [0, 1, 1, 1, 1]


def test_repeated_seeds_are_pooled(answer):
    flags = "--layout long-scores --columns dataset model accuracy --repeats mean"
    assert answer("repeated_seeds.csv", *flags.split())["consensus"] == ["Ash", "Elm", "Oak"]


def test_three_tiers(answer):
    assert [one["tier"] for one in answer("three_tiers.csv")["intervals"]] == [1, 1, 2, 2, 3]


def test_four_unanimous_voters_are_no_evidence_of_agreement(answer):
    found = answer("four_voters.csv")
    assert found["concordance"] == {"w": 1, "pvalue": 0.125, "without_write_in": None}
    assert found["margin_of_victory"]["n_rankings"] == 4


def test_random_judges_agree_as_chance_has_it(run):
    text = " ".join(run(ANSWERS / "five_random_judges.csv").split())
    assert "agree no more than chance" in text and "50%" not in text


def test_age_matters_and_marriage_does_not(answer):
    age, married = answer("age_and_its_proxy.csv", "--covariates", "Married", "Age")["covariates"]
    assert (age["name"], age["kind"], married["kind"]) == ("Age", "numbers", "categories")
    assert age["pvalue"] < 0.001 < 0.1 < married["pvalue"]
    assert [(m["item"], m["rise"] > 0) for m in age["moves"]] == [("Travel", 0), ("Pension", 1)]


@pytest.mark.parametrize("columns", [("tokens_a", "tokens_b"), ("tokens_b", "tokens_a")])
def test_long_answers_win_only_by_their_length(answer, columns):
    found = answer("long_answers_win.csv", "--features", *columns)
    assert found["consensus"] == ["Terse", "Mid", "Wordy", "Weak"]
    assert found["features"]["consensus_without"][0] == "Wordy"
    (effect,) = found["features"]["effects"]
    assert effect["name"] == "tokens" and effect["low"] > 0


def test_a_judge_that_favours_itself(answer):
    found = answer("judge_is_a_contestant.csv", "--rater", "judge")
    votes = found["raters"]["self_preference"]
    assert [one["item"] for one in votes["raters"]] == ["Ash"]
    assert votes["consensus_without"][::3] == ["Elm", "Ash"]
    assert found["warnings"][0].startswith("Ash is both a judge and a contestant")


def test_each_group_is_ordered_net_of_the_features_however_small_it_is():
    groups = ["one battle"] + ["the rest"] * 2999
    path, features = ANSWERS / "long_answers_win.csv", ["tokens_a", "tokens_b"]
    one, rest = RankingReport(path, features=features, group=groups).to_dict()["comparison"][
        "groups"
    ]
    assert rest["consensus"] == ["Terse", "Mid", "Wordy", "Weak"]
    assert one["consensus"][::3] == ["Terse", "Mid"]
