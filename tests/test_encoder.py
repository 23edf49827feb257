import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from sklearn_rankdepth import DepthTrimmingMedian, RankingEncoder

nan = np.nan
RANKS = [[1, 2, 3], [2, nan, 1], [1, 1, 3]]


@estimator_checks.parametrize_with_checks([RankingEncoder(), RankingEncoder(layout="scores")])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (does not have valid|has) feature names")
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
    ],
)
def test_checks_of_names_and_output(check):
    getattr(estimator_checks, check)("RankingEncoder", RankingEncoder())


@pytest.mark.parametrize(
    ("X", "options"),
    [
        ([["A", "B", "C"], ["C", "A"], [{"A", "B"}, "C"]], {}),
        ([[7, 8, 10], [10, 7], [(7, 8), 10]], {}),
        (np.array([["A", "B", "C"], ["C", " a", ""], ["A|B", "undervote", "C"]]), {}),
        (["A > B > C", "C>A", "A = B > C"], {}),
        (["A;B;C;", "C;A;", "{A,B};C"], {}),
        (["A/B/C", "C/A", "A=B/C"], {"separator": "/"}),
        ([["1st", "2nd", "3rd"], ["2nd", "No opinion", "1st"], ["1st", "1st", "3rd"]], {}),
        ([{"A": 1, "B": 2, "C": 3}, {"C": 1, "A": 2}, {"A": 1, "B": 1, "C": 2}], {}),
        ([[1, 2, 3], [2, 0, 1], [1, 1, 2]], {"unranked_codes": 0}),
        (np.array([[1, 2, 3], [2, -99, 1], [1, 1, 2]]), {}),
        (np.ma.masked_equal([[1, 2, 3], [2, 7, 1], [1, 1, 2]], 7), {}),
        ([[9, 0, -2.5], [1, None, 5], [4, 4, 0]], {"layout": "scores"}),
    ],
)
def test_forms_of_input(X, options):
    encoder = RankingEncoder(**options)
    assert_array_equal(encoder.fit_transform(X), RANKS)
    assert_array_equal(pickle.loads(pickle.dumps(encoder)).transform(X), RANKS)
    assert_array_equal(clone(encoder).fit_transform(X), RANKS)


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize(
    "columns",
    [
        {"2nd": ["B", "A", None], "1st": ["A", "C", "A=B"], "3rd": ["C", None, "C"]},
        {"Rank [A]": [1, 2, 1], "Rank [B]": [2, None, 1], "Rank [C]": [3, 1, 2]},
        {"A": ["1st", "2nd", "1st"], "B": ["2nd", None, "1st"], "C": [3, 1, 2]},
        {"ballot": ["A>B>C", "C>A", "A=B>C"]},
        {"ballot": [["A", "B", "C"], ["C", "A"], ["A|B", "C"]]},
    ],
)
def test_frames(library, columns):
    frame = pytest.importorskip(library).DataFrame(columns)
    output = RankingEncoder().set_output(transform=library).fit_transform(frame)
    assert list(output.columns) == ["A", "B", "C"]
    assert_array_equal(output.to_numpy(), RANKS)
    if "ballot" in columns:
        assert_array_equal(RankingEncoder().fit_transform(frame["ballot"]), RANKS)


def test_first_step_of_a_pipeline():
    model = make_pipeline(RankingEncoder(), DepthTrimmingMedian(trim=0, unranked="last"))
    model.fit(["C > A > B", "C > A", "A > C = B"])
    assert model[0].inverse_transform([model[1].median_]) == ["C > A > B"]


def test_unseen_items():
    encoder = RankingEncoder().fit([["A", "B"], ["B"]])
    with pytest.raises(ValueError, match="Row 1: 'Z' is not a known item.*handle_unknown='ignore'"):
        encoder.transform([["A"], ["Z", "B", "A"]])
    encoder.set_params(handle_unknown="ignore")
    assert_array_equal(encoder.transform([["Z", "b", "A"], []]), [[2, 1], [nan, nan]])


def test_columns_are_matched_by_name():
    frame = pytest.importorskip("pandas").DataFrame({"A": [1], "B": [3], "C": [2]})
    encoder = RankingEncoder(items=["C", "B", "Z"], handle_unknown="ignore").fit(frame)
    assert_array_equal(encoder.transform(frame[["B", "C"]]), [[1, 2, nan]])


@pytest.mark.parametrize(
    ("overvotes", "expected"),
    [("tie", [1, 2, 2, 4]), ("skip", [1, nan, nan, 2]), ("truncate", [1, nan, nan, nan])],
)
def test_overvotes_and_duplicates(overvotes, expected):
    encoder = RankingEncoder(overvotes=overvotes, duplicates="first")
    assert_array_equal(encoder.fit_transform([["A", ["B", "C"], "D", "A"]]), [expected])


def test_codes_are_settled_in_fit():
    with pytest.warns(UserWarning, match="0 was read as unranked"):
        encoder = RankingEncoder(layout="ranks").fit([[1, 2, 3], [0, 0, 1]])
    assert_array_equal(encoder.transform([[0, 1, 2]]), [[nan, 1, 2]])
    with pytest.raises(ValueError, match="Row 0: .* may be a rank or mean unranked"):
        encoder.fit([[1, 2, 3]]).transform([[0, 1, 2]])
    named = RankingEncoder(items=["NA", "None", "EU"])
    assert_array_equal(
        named.fit_transform([["None", "NA"], ["EU", "n/a"]]), [[2, 1, nan], [nan, nan, 1]]
    )


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (np.array([[2, 3, 1]]), {}, "layout='ranks'.*layout='orderings'"),
        ([[1, 2, 0, 0], [0, 0, 1, 2]], {"layout": "ranks"}, "0 may be the best rank"),
        ([["A", "B"], ["A", "a"]], {}, "Row 1: 'A' is ranked more than once"),
        (["A = B"], {"overvotes": "raise"}, "Row 0: Several items share one place"),
        ([["1", "2"], ["1", "x"]], {"layout": "ranks"}, "Row 1: 'x' under 'x1'"),
        ([[1, 2], [1]], {"layout": "ranks"}, "one cell for each item"),
        ([{"A", "B"}], {}, "Row 0: A set is not a list"),
        (["A", "B"], {}, "separator="),
        ([["A"], ["A"]], {}, "two items or more"),
        ([], {}, "no rankings"),
        (["A>B"], {"items": ["A", "A"]}, "lists 'A' twice"),
        (["A>B"], {"duplicates": "last"}, "`duplicates` must be one of"),
    ],
)
def test_refusals(X, options, message):
    with pytest.raises(ValueError, match=message):
        RankingEncoder(**options).fit_transform(X)


def test_inverse_gives_what_came_in():
    for X in ([[10, 2], [[2, 10], 3], []], ["B > A = C", "A"], ["B;A", "{A;B}"]):
        encoder = RankingEncoder()
        assert encoder.inverse_transform(encoder.fit_transform(X)) == X


@pytest.mark.parametrize("layout", ["orderings", "delimited", "ranks", "scores"])
@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(
    rows=st.lists(st.lists(st.sampled_from([1, 2, 3, nan]), min_size=4, max_size=4), min_size=1),
    separator=st.sampled_from([">", ";", ","]),
)
def test_round_trip(layout, rows, separator):
    values = np.array(rows)
    ranks = np.where(np.isnan(values), nan, 1 + (values[:, :, None] > values[:, None]).sum(axis=2))
    items = ["a; b", "c > d = e", "f, g", "None"]
    first = {"orderings": [items], "delimited": ["None"]}.get(layout, [[1, 2, 3, 4]])
    encoder = RankingEncoder(layout=layout, items=items, separator=separator).fit(first)
    assert_array_equal(encoder.transform(encoder.inverse_transform(values)), ranks)


def test_a_masked_cell_is_decoded_as_unranked():
    encoder = RankingEncoder().fit(["a > b > c"])
    assert encoder.inverse_transform(np.ma.masked_equal([[1, 2, 0]], 0)) == ["a > b"]


@pytest.mark.parametrize(
    "columns",
    [
        {"A": [1, 2, 1], "B": [2, None, 1], "C": [3.0, 1.0, 2.0]},
        {"2nd": ["B", "A", None], "1st": ["A", "C", "A=B"], "3rd": ["C", None, "C"]},
        {"ballot": [["A", "B", "C"], ["C", "A"], ["A|B", "C"]]},
    ],
)
def test_pyarrow_table(columns):
    table = pytest.importorskip("pyarrow").table(columns)
    encoder = RankingEncoder().fit(table)
    assert_array_equal(encoder.transform(table), RANKS)
    assert list(encoder.get_feature_names_out()) == ["A", "B", "C"]


@pytest.mark.parametrize("X", [["A > B > C", "C > A", "A = B > C"], RANKS])
def test_sparse_output(X):
    encoder = RankingEncoder(sparse_output=True)
    ranks = encoder.fit_transform(X)
    assert (ranks.format, ranks.nnz) == ("csr", 8)
    assert_array_equal(ranks.toarray(), np.nan_to_num(RANKS))
    assert_array_equal(encoder.inverse_transform(ranks), X)


def test_lists_too_many_to_be_dense():
    lists = [[k, k + 20_000] for k in range(20_000)]
    encoder = RankingEncoder(layout="orderings", unranked_codes=[]).fit(lists)
    with pytest.raises(ValueError, match="`sparse_output=True`"):
        encoder.transform(lists)
    ranks = encoder.set_params(sparse_output=True).transform(lists)
    assert encoder.inverse_transform(ranks) == lists


def test_minus_99_among_scores():
    scores = [[5, -99, 1]]
    assert_array_equal(RankingEncoder(layout="scores").fit_transform(scores), [[1, nan, 2]])
    literal = RankingEncoder(layout="scores", unranked_codes=[])
    assert_array_equal(literal.fit_transform(scores), [[1, 3, 2]])
    negative = RankingEncoder(layout="scores").fit([[-120.5, -80, -101]])
    assert_array_equal(negative.transform(scores), [[1, 3, 2]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize(
    ("method", "columns", "rows", "error", "message"),
    [
        ("fit", ["x", 1, "z"], [[1, 2, 3]], TypeError, "string names"),
        ("fit", ["x", "y", "z"], [[1, 2, 99], [2, 1, 3]], UserWarning, "99 was read as unranked"),
        ("fit_transform", ["x", "y", "z"], [[1, 2, 99]], UserWarning, "99 was read as unranked"),
        ("fit_transform", ["x", "y"], [[1, 2], [2, "oops"]], ValueError, "Row 1: 'oops'"),
    ],
)
def test_a_failed_fit_changes_nothing(fitted, method, columns, rows, error, message):
    pd = pytest.importorskip("pandas")
    first, encoder = pd.DataFrame(RANKS, columns=["a", "b", "c"]), RankingEncoder()
    if fitted:
        encoder.fit(first)
    before = pickle.dumps(encoder)
    with pytest.raises(error, match=message):
        getattr(encoder, method)(pd.DataFrame(rows, columns=columns))
    assert pickle.dumps(encoder) == before
    if fitted:
        assert_array_equal(encoder.transform(first), RANKS)


def test_output_that_cannot_be_made_leaves_the_earlier_fit():
    pytest.importorskip("pandas")
    encoder = RankingEncoder(sparse_output=True).fit(["a > b"]).set_output(transform="pandas")
    with pytest.raises(ValueError, match="[Ss]parse"):
        encoder.fit_transform(["x > y"])
    assert encoder.items_.tolist() == ["a", "b"]


def test_a_warning_of_fit_points_at_the_caller():
    with pytest.warns(UserWarning, match="99 was read as unranked") as caught:
        RankingEncoder(layout="ranks").fit([[1, 2, 99], [2, 1, 3]])
    assert caught[0].filename == __file__
