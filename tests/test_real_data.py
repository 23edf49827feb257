"""Published values on real rankings. These skip where the data is absent."""

import numpy as np
import pytest
from definitions import SHARED, needs_shared

from sklearn_rankdepth import DepthHomogeneityTest, DepthTrimmingMedian, consensus
from sklearn_rankdepth.io import read_rankings

pytestmark = needs_shared


@pytest.mark.parametrize(
    ("name", "ranks", "depth"),
    [
        ("preflib/00004-00000196.soc", [3, 4, 1, 2], 0.78932378),
        ("preflib/00024-00000001.soc", [1, 2, 3, 4], 0.59245283),
        ("preflib/00024-00000002.soc", [1, 2, 3, 4], 0.62468514),
        ("preflib/00024-00000003.soc", [1, 2, 3, 4], 0.68229167),
        ("preflib/00024-00000004.soc", [1, 2, 3, 4], 0.70801847),
        ("surveys/StarWars.csv", [4, 5, 6, 2, 1, 3], 0.66243006),
    ],
)
def test_kemeny_medians(name, ranks, depth):
    X = read_rankings(SHARED / "data" / name).data
    model = DepthTrimmingMedian(trim=0).fit(X[~np.isnan(X).any(axis=1)])
    assert (model.median_.tolist(), round(model.depth_, 8)) == (ranks, depth)


def test_students_before_and_after_class():
    survey = read_rankings(SHARED / "data/surveys/students.csv")
    when = survey.other_columns["When"]
    medians = [
        consensus.median(survey.data[when == f"{w} class"]).ranks for w in ("Before", "After")
    ]
    assert np.array(medians).tolist() == [[2, 3, 1, 4], [1, 3, 2, 4]]
    assert DepthHomogeneityTest(random_state=0).fit(survey.data, when).pvalue_ < 0.001


@pytest.mark.parametrize("name", ["00046-00000003.soc", "00011-00000001.soc"])
def test_hundreds_of_items_are_solved_exactly(name):
    assert consensus.median(read_rankings(SHARED / "data/preflib" / name).data).optimal


def head_to_head_winner(election):
    ranks = np.nan_to_num(election.data, nan=np.inf)
    for item, own in zip(election.feature_names, ranks.T, strict=True):
        margins = election.sample_weight @ (1.0 * (own[:, None] < ranks) - (own[:, None] > ranks))
        if np.count_nonzero(margins > 0) == len(margins) - 1:
            return item
    return None


@pytest.mark.parametrize("path", sorted(SHARED.glob("data/preflib/*")), ids=lambda path: path.name)
def test_the_command_names_the_head_to_head_winner_first(path, run):
    winner, found = head_to_head_winner(read_rankings(path, compress=True)), run(path, "--json")
    assert winner in (None, found["consensus"][0]) and found["overruled"] == []


def test_leaderboards_in_one_command(run):
    boards = SHARED / "data/leaderboards"
    battles = run(boards / "llmfao-battles.csv", "--rater", "worker", "--json")
    assert (battles["consensus"][0], battles["raters"]["n_raters"]) == ("GPT 4", 124)
    helm = run(boards / "helm.tsv", "--transpose", "--json")
    assert (helm["n_rankings"], helm["other_reading"]["consensus"][0]) == (16, "Llama 2 (70B)")
    flags = "--layout long-scores --columns dataset_name classifier_name accuracy --repeats mean"
    nets = run(boards / "ucr-deep-nets.csv", *flags.split(), "--json")
    assert (nets["n_rankings"], nets["consensus"][:2]) == (128, ["resnet", "fcn"])
