"""Open files and data frames in, and sparse arrays out."""

import gzip
import io
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array

from sklearn_rankdepth.io import RankingFileError, read_rankings, write_preflib

TEXT = "id,Café,Tea,Milk\nx,1,2,3\ny,2,,1\n"
COLUMNS = {"id": ["x", "y"], "Café": [1, 2], "Tea": [2, None], "Milk": [3.0, 1.0]}


def check(result):
    assert (result.feature_names, list(result.ids)) == (["Café", "Tea", "Milk"], ["x", "y"])
    assert_array_equal(result.data, [[1, 2, 3], [2, np.nan, 1]])
    assert list(result.lines) == [2, 3]


@pytest.mark.parametrize(
    "raw", [TEXT.encode("utf-16"), gzip.compress(TEXT.encode(), mtime=0), TEXT]
)
def test_open_file(raw):
    stream = io.StringIO(raw) if isinstance(raw, str) else io.BytesIO(raw)
    check(read_rankings(stream))
    assert not stream.closed


def test_sources_that_cannot_be_read():
    with pytest.raises(RankingFileError, match="mode 'rb'"):
        read_rankings(io.TextIOWrapper(io.BytesIO(TEXT.encode("cp1252")), "utf-8"))
    with pytest.raises(TypeError, match="RankingEncoder"):
        read_rankings([[1, 2]])


@pytest.mark.parametrize(
    ("library", "maker"), [("pandas", "DataFrame"), ("polars", "DataFrame"), ("pyarrow", "table")]
)
def test_data_frame(orders, library, maker):
    make = getattr(pytest.importorskip(library), maker)
    result = read_rankings(make(COLUMNS))
    check(result)
    check(read_rankings(make(COLUMNS), **result.options))
    lists = make({"Ranking": [["a, b", "c"], None, ["c", "a, b"]]})
    assert orders(read_rankings(lists)) == ["a, b>c", "c>a, b"]
    with pytest.raises(RankingFileError, match="A data frame takes no `delimiter`"):
        read_rankings(lists, delimiter=";")


def test_the_index_of_a_frame_names_its_rows(orders):
    frame = pytest.importorskip("pandas").DataFrame(COLUMNS).set_index("id").rename_axis(None)
    check(read_rankings(frame))
    check(read_rankings(frame.convert_dtypes(), columns="1-3"))
    assert orders(read_rankings(frame.T, transpose=True)) == ["Café>Tea>Milk", "Milk>Café"]


@pytest.mark.parametrize("layout", ["delimited", "long", "battles", "preflib"])
def test_short_lists_of_many_items_never_become_dense(layout):
    n = 3000
    pairs = [(k + 1, (k + 7) % n + 1) for k in range(n)]
    lines = {
        "delimited": ["Ranking"] + [f"i{a} > i{b}" for a, b in pairs],
        "long": ["voter,item,rank"] + [f"{a},i{a},1\n{a},i{b},2" for a, b in pairs],
        "battles": ["winner,loser"] + [f"i{a},i{b}" for a, b in pairs],
        "preflib": [f"# NUMBER ALTERNATIVES: {n}"] + [f"1: {a},{b}" for a, b in pairs],
    }
    tracemalloc.start()
    result = read_rankings(io.StringIO("\n".join(lines[layout])), sparse="auto", compress=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert isinstance(result.data, csr_array)
    assert (result.layout, result.data.shape, peak < n * n) == (layout, (n, n), True)
    ids = np.array([int(name.lstrip("i")) for name in result.feature_names])
    assert_array_equal(np.column_stack([(result.data == rank) @ ids for rank in (1, 2)]), pairs)


def test_sparse_rows_are_expanded_merged_and_dropped_like_dense_ones(read):
    text = "count,Ranking\n2,A>B=C\n1,\n1,C\n3,A>C=B>A\n"
    for options in {}, {"compress": True}, {"overvotes": "skip"}:
        dense, sparse = read(text, **options), read(text, **options, sparse=True)
        assert_array_equal(sparse.data.toarray(), np.nan_to_num(dense.data))
        assert_array_equal(sparse.sample_weight, dense.sample_weight)
    assert isinstance(read(text, sparse="auto").data, np.ndarray)


def test_sparse_rankings_can_be_written(tmp_path):
    path = write_preflib(tmp_path / "survey_v1.2", csr_array([[0, 2, 1], [1, 0, 0], [0, 7, 5]]))
    assert (path.name, path.read_text().splitlines()[-2:]) == (
        "survey_v1.2.soi",
        ["2: 3,2", "1: 1"],
    )
