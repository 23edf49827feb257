"""Whom a report's claims are about, and what it notices in the columns that it was not told of."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_rankdepth import RankingReport
from sklearn_rankdepth.report import _unused_columns

ANSWERS = Path(__file__).parent / "answers"
BOTH = {"rater": "judge", "task": "prompt"}


def report(source, **options):
    """The findings, and the text above the table in one line."""
    made = RankingReport(ANSWERS / source if isinstance(source, str) else source, **options)
    return made.to_dict(), " ".join(made.to_text().split(" Item ")[0].split())


def judged(n_judges, n_prompts, judge_noise=0.0, prompt_noise=0.0, seed=0):
    """Every judge ranks four equal items on every prompt."""
    rng = np.random.default_rng(seed)
    judge, prompt = np.divmod(np.arange(n_judges * n_prompts), n_prompts)
    noise = rng.normal(size=(len(judge), 4))
    noise += rng.normal(0, judge_noise, (n_judges, 4))[judge]
    noise += rng.normal(0, prompt_noise, (n_prompts, 4))[prompt]
    frame = pd.DataFrame(noise.argsort().argsort() + 1, columns=["Ash", "Elm", "Oak", "Yew"])
    return frame.assign(judge=[f"j{k}" for k in judge], prompt=[f"p{k}" for k in prompt])


def related(frame, **options):
    found = report(frame, columns=["Ash", "Elm", "Oak", "Yew"], **options)[0]
    return {column["name"]: column["option"] for column in found["related_columns"]}


def test_twelve_prompts_of_twenty_tell_no_two_models_apart(run):
    found = run(ANSWERS / "both_orders.csv", "--task", "prompt", "--json")
    assert [one["high"] for one in found["intervals"]] == [2, 2]
    assert found["concordance"]["pvalue"] is None and found["warnings"] == []
    found = report("both_orders.csv", task="prompt", aggregator="exact")[0]
    assert [one["high"] for one in found["intervals"]] == [2, 2]


def test_prompts_that_were_counted_as_independent_get_a_warning():
    found, top = report("both_orders.csv")
    assert [column["name"] for column in found["related_columns"]] == ["prompt"]
    assert "“prompt” are alike, but were counted as independent" in top and "task='prompt'" in top


def test_three_judges_speak_only_for_themselves():
    found, top = report("three_judges_many_prompts.csv", **BOTH)
    assert (found["intervals"][0]["item"], found["intervals"][0]["high"]) == ("Ash", 1)
    assert "only for the 3 raters in “judge”, which are too few to speak for others" in top
    assert "the 60 tasks in “prompt” as a sample" in top


@pytest.mark.parametrize(("n_prompts", "sampled"), [(5, False), (6, True)])
def test_it_takes_six_tasks_to_speak_for_others(n_prompts, sampled):
    found, top = report(judged(8, n_prompts), **BOTH)
    assert [one["speak_for_others"] for one in found["clusters"]] == [True, sampled]
    assert ("too few" in top) != sampled


def test_an_annotator_who_reverses_the_others_on_each_prompt():
    reading = {"layout": "long", "columns": ["prompt", "annotator", "reply", "rank"]}
    found = report("per_prompt.csv", rater="annotator", task="prompt", **reading)[0]
    worst, *others = found["raters"]["raters"]
    assert (worst["name"], worst["depth"], worst["contrary"]) == ("ann4", 0, True)
    assert [one["depth"] for one in others] == [1, 1, 1] and found["warnings"] == []


def test_a_model_against_a_person():
    found, top = report("judge_vs_human.csv", **BOTH)
    assert "human and llm, agree on 0 of the 40 comparisons" in top
    assert found["raters"]["n_unreliable"] == 0 and found["warnings"] == []
    with pytest.raises(ValueError, match="has 2. To compare two raters.*`task`"):
        report("judge_vs_human.csv", rater="judge")


def test_two_raters_agree_by_their_net_verdicts_on_what_both_saw():
    verdicts = {
        "human": [("p0", "Ash"), ("p1", "Ash"), ("p2", "tie"), ("p3", "Elm"), ("p4", "Ash")],
        "llm": [("p0", "Ash"), ("p1", "Ash"), ("p1", "Elm"), ("p2", "tie"), ("p3", "Ash")],
    }
    rows = [(judge, p, "Ash", "Elm", won) for judge, own in verdicts.items() for p, won in own]
    frame = pd.DataFrame(rows, columns=["judge", "prompt", "model_a", "model_b", "winner"])
    found, top = report(frame, **BOTH)
    assert list(found["raters"]["agreement"].values()) == [4, 2, 2, 1]
    assert "Of the 2 that neither calls a tie, they agree on 50%" in top


def test_a_favoured_side_needs_no_column_of_raters():
    found, top = report("one_judge_flips.csv")
    assert found["favoured_side"]["lean"] == pytest.approx(0.8)
    assert "“model_a” is favoured, whoever stands there" in top and "72 of its 80" in top


def test_a_slight_lean_in_a_large_file_gets_no_warning():
    rows = [("Ash", "Elm"), ("Elm", "Ash")] * 10_000
    frame = pd.DataFrame(rows, columns=["left", "right"])
    found = report(frame.assign(winner=["left"] * 10_300 + ["right"] * 9700))[0]
    assert found["favoured_side"]["slot"] == "left" and found["warnings"] == []


def test_two_contests_in_one_file():
    found, top = report("two_contests.csv")
    assert [column["name"] for column in found["related_columns"]] == ["Division"]
    assert "“Division” rank different items" in top


def test_each_related_column_comes_with_the_option_that_suits_it():
    frame, rng = judged(12, 40, judge_noise=0.5, prompt_noise=1), np.random.default_rng(0)
    frame["Age"] = np.round(40 + 3 * frame["Ash"] + rng.normal(0, 4, len(frame)), 3)
    frame["Shoe"] = rng.choice(["left", "right"], len(frame))
    frame["Fan"] = np.where(frame["Yew"] + rng.normal(size=len(frame)) < 2, "yes", "no")
    assert related(frame) == {
        "judge": "rater",
        "prompt": "task",
        "Age": "covariates",
        "Fan": "group",
    }
    assert set(related(frame, group="Fan", covariates=["Age"], **BOTH)) == set()


def test_counts_ids_and_facts_about_the_items_are_not_named():
    frame = judged(1, 300).drop(columns=["judge", "prompt"]).sort_values("Ash")
    assert related(frame.assign(Entry=range(300), weight=frame["Ash"]), id_column="none") == {}
    battles = pd.DataFrame([("A", "B"), ("B", "C"), ("C", "A")] * 40, columns=["left", "right"])
    battles = battles.assign(winner="left", maker=battles["left"].str.lower() + " Ltd")
    assert report(battles)[0]["related_columns"] == []


def test_a_column_that_describes_the_raters_has_only_their_evidence():
    """Each judge's taste sets their town apart, but the towns as such don't differ."""
    named = []
    for seed in range(20):
        frame = judged(12, 20, judge_noise=1, seed=seed).drop(columns="prompt")
        frame["Town"] = np.where(frame.index < 120, "Ayr", "Oban")
        named.append(["Town" in related(frame), "Town" in related(frame, rater="judge")])
    by_rows, by_raters = np.sum(named, axis=0)
    assert by_rows >= 16 and by_raters <= 3


def test_what_is_within_a_task_is_already_allowed_for():
    frame = judged(8, 30, prompt_noise=1)
    frame["Batch"] = frame["prompt"] + np.where(frame["judge"] < "j4", "a", "b")
    assert "Batch" in related(frame) and "Batch" not in related(frame, task="prompt")


def test_shuffled_columns_are_seldom_named():
    frame, rng, named = judged(10, 10, 1, 1), np.random.default_rng(0), 0
    for _ in range(20):
        noise = {f"Q{k}": rng.choice(list("abc"), 100) for k in range(20)}
        named += bool(related(frame.drop(columns=["judge", "prompt"]).assign(**noise)))
    assert named <= 3


def test_the_search_keeps_neighbouring_rows_and_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(_unused_columns, "_MOST_WORK", 3000)
    frame = judged(3, 2000, prompt_noise=2).sort_values("prompt")
    frame = frame[["Ash", "Elm", "Oak", "Yew", "prompt", "judge"]].assign(Town="Ayr")
    found = report(frame, id_column="none")[0]
    assert [column["name"] for column in found["related_columns"]] == ["prompt"]
    notes = " ".join(note["message"] for note in found["notes"])
    assert "Only the first 1 unused" in notes and "no account of 'judge'" in notes


@pytest.mark.parametrize("given", [{"task": "prompt"}, BOTH])
def test_a_kind_of_prompt_is_tested_with_the_prompts_as_units(given):
    frame = judged(10, 20, prompt_noise=1)
    frame["Kind"] = np.where(frame["prompt"] < "p14", "code", "prose")
    options = {"group": "Kind", "covariates": ["Kind"]}
    naive, found = report(frame, **options)[0], report(frame, **options, **given)[0]
    assert naive["comparison"]["pvalue"] < 0.001 < 0.05 < found["comparison"]["pvalue"]
    assert naive["covariates"][0]["pvalue"] < 0.001 < 0.05 < found["covariates"][0]["pvalue"]
    assert found["comparison"]["allows_for"] == found["covariates"][0]["allows_for"] == "prompt"


def test_a_kind_of_rater_is_tested_with_the_raters_as_units():
    frame = judged(8, 10)
    frame["Kind"] = np.where(frame["judge"] < "j4", "expert", "crowd")
    assert report(frame, group="Kind", **BOTH)[0]["comparison"]["allows_for"] == "judge"
    frame.loc[frame["prompt"] == "p0", "Kind"] = "crowd"
    with pytest.raises(ValueError, match=r"Some tasks are in several.*covariates=\['Kind'\]"):
        report(frame, group="Kind", task="prompt")


def test_bad_tasks():
    with pytest.raises(ValueError, match="two tasks or more, but 'prompt' has one"):
        report(judged(8, 1), task="prompt")
    with pytest.raises(ValueError, match="Line 3: The row has no task in 'prompt'"):
        report(judged(3, 3).replace("p1", ""), task="prompt")
