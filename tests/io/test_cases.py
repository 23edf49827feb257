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
    "audit.raire": "'column 2' divides",
    "error_cells.xls": "Line 10: '#REF!' under 'Juice'",
    "judge_outputs_beside_generators.csv": "Line 9: '0' under 'preference'",
    "maxdiff_qualtrics.csv": "1 and 2 seem to mark a best and a worst",
    "pair_key_three_annotators.csv": "'annotator3', which say who answered",
    "runners_and_times.csv": "'time3' seem to say how the items in 'runner1'",
    "tuples_with_counts.txt": "a piece of a list",
    "formulas_not_computed.xlsx": "Line 2: The formula in C2 has no saved value",
    "status_flags_as_ranking.csv": "No ranking was found",
    "ticked_boxes_with_other.csv": "look like ticked boxes",
}


EXTRAS = {".xlsx": "openpyxl", ".xls": "python_calamine", ".parquet": "pyarrow"}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def read_case(name, **options):
    if Path(name).suffix in EXTRAS:
        pytest.importorskip(EXTRAS[Path(name).suffix])
    return read_rankings(CASES / name, **options)


def places(ranks):
    """Ties may be numbered in any way."""
    return {item: sum(other < rank for other in ranks.values()) for item, rank in ranks.items()}


def check(result, expected):
    assert sorted(result.feature_names) == sorted(expected["items"])
    assert len(result.data) == expected["n_rankings"]
    first = zip(result.feature_names, result.data[0], strict=True)
    ranked = {item: rank for item, rank in first if not np.isnan(rank)}
    assert ranked == {item: 1 + ahead for item, ahead in places(expected["first_row"]).items()}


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


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, case in EXPECTED.items()
        if "options" in case and "only_with_options" not in case
    ],
)
def test_without_its_options_reads_the_same_or_offers_them(name):
    try:
        result = read_case(name)
    except RankingFileError as error:
        wanted = EXPECTED[name]["options"].items()
        result = read_case(name, **next(s for s in error.suggestions if wanted <= s.items()))
    check(result, EXPECTED[name])


@pytest.mark.parametrize("name", REFUSALS)
def test_is_refused_with_its_cause_and_no_false_advice(name):
    assert EXPECTED[name].get("refuse") or EXPECTED[name]["may_refuse"]
    with pytest.raises(RankingFileError, match=REFUSALS[name]) as caught:
        read_case(name)
    for options in caught.value.suggestions if "items" in EXPECTED[name] else ():
        assert sorted(read_case(name, **options).feature_names) == sorted(EXPECTED[name]["items"])


def test_qualtrics_maxdiff_is_read_once_its_codes_are_told():
    name = "maxdiff_qualtrics.csv"
    with pytest.raises(RankingFileError) as caught:
        read_case(name)
    best_is_2, best_is_1 = (read_case(name, **each) for each in caught.value.suggestions)
    check(best_is_2, EXPECTED[name])
    assert_array_equal(best_is_1.data == 1, best_is_2.data == 4)
    assert_array_equal(read_case(name, **best_is_1.options).data, best_is_1.data)
    assert list(best_is_2.ids[:4]) == ["R_0000"] * 3 + ["R_0001"]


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
