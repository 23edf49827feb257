import numpy as np
import pytest
from definitions import ranks, uniform

from sklearn_rankdepth import RankingReport
from sklearn_rankdepth._camps._split import plackett_luce_bic
from sklearn_rankdepth._likelihood._mixture import Voters
from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.models import Mallows, PlackettLuce

SIX = np.arange(1, 7)


def findings(X, names, **options):
    return RankingReport({"data": X, "feature_names": list(names)}, **options).to_dict()


@pytest.mark.parametrize("cut_short", [False, True])
@pytest.mark.parametrize(
    "model",
    [
        Mallows(SIX, 0.7),
        PlackettLuce(np.exp(-0.5 * SIX)),
        PlackettLuce([10, 1, 1, 1, 1, 1]),
        PlackettLuce([30, 30, 30, 1, 1, 1]),
    ],
    ids=repr,
)
def test_one_population_is_not_split(model, cut_short):
    for seed in range(2):
        X = model.sample(500, seed).astype(float)
        if cut_short:
            X[np.arange(500)[:, None] % 5 + 1 < X] = np.nan
        assert findings(X, "ABCDEF")["split"] is None


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_two_equal_camps_are_split_though_neither_is_set_aside(unranked):
    survey = make_mixture([Mallows(SIX, 0.4), Mallows(7 - SIX, 0.4)], [300, 300], random_state=0)
    X = np.where((survey.data if unranked == "last" else uniform(600, 6)) > 4, np.nan, survey.data)
    found = findings(X, "ABCDEF", unranked=unranked)
    split, sides = found["split"], found["split"]["sides"]
    assert found["second_opinion"]["blocs"] == [] and not split["bloc"]
    assert {"".join(side["consensus"]) for side in sides} == {"ABCDEF", "FEDCBA"}
    assert [camp["share"] for camp in found["camps"]] == pytest.approx([0.5, 0.5], abs=0.03)
    assert [split["prefers"], split["to"]] == sides[0]["consensus"][::5]
    assert [side["share_preferring"] for side in sides] == pytest.approx([1, 0], abs=0.06)


def test_a_bloc_is_named_with_a_pair_that_divides_the_sides():
    X = ranks("ABCD", "ABDC", "ACBD", "ACDB", "ADBC", "ADCB", "BCDA")
    split = findings(X, "ABCD", sample_weight=[100] * 6 + [400])["split"]
    sides = split["sides"]
    assert split["bloc"] and sides[1]["consensus"] == list("BCDA") and split["prefers"] == "A"
    assert [side["share"] for side in sides] == pytest.approx([0.6, 0.4])
    assert [side["share_preferring"] for side in sides] == pytest.approx([1, 0], abs=1e-6)


def test_a_large_sample_is_thinned_but_all_items_are_ordered():
    survey = make_contaminated(2100, 900, 40, phi=0.8, random_state=0)
    found = findings(survey.data, survey.center, aggregator="borda")
    notes = " ".join(note["message"] for note in found["notes"])
    assert "subsample of 2,000 rankings" in notes and "from 32 of the items" in notes
    larger, smaller = found["split"]["sides"]
    assert smaller["share"] == pytest.approx(0.3, abs=0.03)
    assert larger["consensus"] == smaller["consensus"][::-1] == list(map(str, range(1, 41)))


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_the_rival_model_is_the_plackett_luce_fit(unranked):
    X = PlackettLuce([5, 3, 2, 1, 1]).sample(200, 0).astype(float)
    X[::2][(X if unranked == "last" else uniform(200, 5))[::2] > 2] = np.nan
    fitted = PlackettLuce.fit(X, unranked=unranked)
    expected = 4 * np.log(200) - 2 * fitted.logpmf(X, unranked=unranked).sum()
    rows = np.nan_to_num(X, nan=9) if unranked == "last" else X
    assert plackett_luce_bic(Voters(rows, np.ones(200), unranked)) == pytest.approx(expected)
