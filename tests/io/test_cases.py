"""Made-up files in the shapes of public ones, each against its entry in `expected.json`."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_rankdepth.io import RankingFileError, read_rankings

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
LEADERBOARDS = Path(__file__).parents[3] / "shared" / "data" / "leaderboards"
needs_leaderboards = pytest.mark.skipif(not LEADERBOARDS.is_dir(), reason="the files are absent")
REFUSALS = {
    "formulas_not_computed.xlsx": "Line 2: The formula in C2 has no saved value",
    "status_flags_as_ranking.csv": "No ranking was found",
    "ticked_boxes_with_other.csv": "look like ticked boxes",
}


def read_case(name, **options):
    if name.endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    return read_rankings(CASES / name, **options)


def check(result, expected):
    assert sorted(result.feature_names) == sorted(expected["items"])
    assert len(result.data) == expected["n_rankings"]
    first = zip(result.feature_names, result.data[0], strict=True)
    assert {item: rank for item, rank in first if not np.isnan(rank)} == expected["first_row"]


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - set(REFUSALS)))
def test_reads_as_expected_and_again_from_its_options(name):
    result = read_case(name, **EXPECTED[name].get("options", {}))
    check(result, EXPECTED[name])
    again = read_case(name, **result.options)
    assert (again.feature_names, again.options) == (result.feature_names, result.options)
    assert_array_equal(again.data, result.data)
    assert_array_equal(again.ids, result.ids)
    sparse = read_case(name, **result.options, sparse=True)
    assert_array_equal(sparse.data.toarray(), np.nan_to_num(result.data))


@pytest.mark.parametrize("name", [name for name in EXPECTED if "options" in EXPECTED[name]])
def test_without_its_options_reads_the_same_or_offers_them(name):
    try:
        result = read_case(name)
    except RankingFileError as error:
        wanted = EXPECTED[name]["options"].items()
        result = read_case(name, **next(s for s in error.suggestions if wanted <= s.items()))
    check(result, EXPECTED[name])


@pytest.mark.parametrize("name", REFUSALS)
def test_holds_no_usable_ranking(name):
    assert EXPECTED[name]["refuse"]
    with pytest.raises(RankingFileError, match=REFUSALS[name]):
        read_case(name)


@needs_leaderboards
def test_crowd_battles():
    battles = read_rankings(LEADERBOARDS / "llmfao-battles.csv")
    assert (battles.data.shape, battles.slot_names) == ((8931, 59), ["left", "right"])
    assert battles.feature_names[:2] == ["Airoboros L2 70B", "Weaver 12k"]
    assert battles.data[:3, :2].tolist() == [[1, 1], [1, 1], [2, 1]]
    assert len(set(battles.other_columns["worker"])) == 124


@needs_leaderboards
@pytest.mark.parametrize("options", [{}, {"layout": "scores"}, {"exclude": "Mean win rate"}])
def test_models_in_rows_beside_their_mean(options):
    board = read_rankings(LEADERBOARDS / "helm.tsv", transpose=True, **options)
    assert (board.data.shape, board.ids[0]) == ((16, 67), "MMLU - EM")
    scores = pytest.importorskip("pandas").read_csv(
        LEADERBOARDS / "helm.tsv", sep="\t", na_values="-"
    )
    assert_array_equal(board.data.T, scores.iloc[:, 2:].rank(ascending=False, method="min"))


@needs_leaderboards
def test_repeated_runs():
    pandas = pytest.importorskip("pandas")
    path, columns = (
        LEADERBOARDS / "ucr-deep-nets.csv",
        ["dataset_name", "classifier_name", "accuracy"],
    )
    runs = read_rankings(path, layout="long-scores", columns=columns, repeats="mean")
    means = pandas.read_csv(path).pivot_table(columns[2], columns[0], columns[1]).round(10)
    expected = means.loc[runs.ids, runs.feature_names].rank(axis=1, ascending=False, method="min")
    assert_array_equal(runs.data, expected)
