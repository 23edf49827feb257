"""JSON, JSON Lines, Parquet and TREC runs."""

import gzip
import io
import json
from io import BytesIO

import numpy as np
import pytest

from sklearn_rankdepth.io import _table, read_rankings
from sklearn_rankdepth.io._formats import _json, _parquet, _source
from sklearn_rankdepth.io._read import read_stored

BATTLES = [
    {"model_a": "Ash", "model_b": "Elm", "winner": "model_b", "chat": [{"role": "user"}]},
    {"model_a": "Oak", "model_b": "Ash", "winner": "tie", "chat": []},
    {"model_a": "Oak", "model_b": "Elm", "winner": "model_a", "chat": None},
]
OUTCOMES = ["Elm>Ash", "Ash=Oak", "Oak>Elm"]
FIELDS = ["model_a", "model_b", "winner"]
BY_FIELD = {name: [battle[name] for battle in BATTLES] for name in FIELDS}
TWO = ["A>B>C", "C>A>B"]
RECORDS = [
    (BATTLES, OUTCOMES),
    ([{"A": 1, "B": 2, "C": 3}, {"C": 1, "A": 2, "B": 3}], TWO),
    ([{"ranks": {"A": 1, "B": 2, "C": 3}}, {"ranks": {"A": 2, "B": 3, "C": 1}}], TWO),
    ([{"id": 1, "ranking": ["A", "B", "C"]}, {"id": 2, "ranking": ["C", "A", "B"]}], TWO),
    ([{"ranking": [["A"], ["B", "C"]]}, {"ranking": [["C"], ["A"]]}], ["A>B=C", "C>A"]),
    ([{"models": [*"CBA"], "ranks": [3, 2, 1]}, {"models": [*"ABC"], "ranks": [2, 3, 1]}], TWO),
    (
        [{"models": [*"BA"], "scores": [0.1, 2]}, {"models": [*"CA"], "scores": [9, 3]}],
        ["A>B", "C>A"],
    ),
]


def as_lines(records):
    return "\n".join(map(json.dumps, records))


def as_parquet(records):
    table, stream = pytest.importorskip("pyarrow").Table.from_pylist(records), io.BytesIO()
    pytest.importorskip("pyarrow.parquet").write_table(table, stream, row_group_size=1)
    return stream.getvalue()


def as_gzip(records):
    return gzip.compress(as_lines(records).encode())


@pytest.mark.parametrize("write", [json.dumps, as_lines, as_gzip, as_parquet])
@pytest.mark.parametrize(("records", "expected"), RECORDS)
def test_records_in_each_format(read, orders, write, records, expected):
    result = read(write(records))
    assert (orders(result), list(result.lines)) == (expected, [1, 2, 3][: len(expected)])
    assert orders(read(write(records), **result.options)) == expected
    assert any("'chat'" in note["message"] for note in result.notes) == (records is BATTLES)


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ({"version": 2, "models": [{"name": "Ash"}], "battles": BATTLES}, OUTCOMES),
        (dict(zip("xyz", BATTLES, strict=True)), OUTCOMES),
        (BY_FIELD, OUTCOMES),
        ({name: dict(enumerate(cells)) for name, cells in BY_FIELD.items()}, OUTCOMES),
        ({"columns": FIELDS, "data": list(zip(*BY_FIELD.values(), strict=True))}, OUTCOMES),
        ({"Ann": [*"ABC"], "Bo": [*"CAB"]}, TWO),
        ([[*"ABC"], [*"CAB"], [*"BCA"]], [*TWO, "B>C>A"]),
    ],
)
@pytest.mark.parametrize("indent", [None, 1])
def test_shapes_of_a_document(read, orders, document, expected, indent):
    assert orders(read(json.dumps(document, indent=indent))) == expected


def test_several_lists_of_records_are_sheets(read, refusal):
    text = json.dumps({"train": BATTLES, "test": BATTLES[:2]})
    assert "`sheet='test'`, which gives 2 rankings" in refusal(text)
    assert "There is no list 'dev'" in refusal(text, sheet="dev")


def test_long_lists_of_items_that_keep_their_slots(read):
    models = [f"m{k}" for k in range(40)]
    records = [{"models": models, "scores": [(k + n) % 40 for k in range(40)]} for n in range(9)]
    result = read(as_lines(records))
    assert (result.feature_names, result.data[0].tolist()) == (models, list(range(40, 0, -1)))


def test_a_list_is_no_ranking_beside_a_nested_result(refusal):
    records = [{"models": [*order], "result": {"top": {"A": 1}}} for order in ("ABC", "CAB")]
    assert "'result' seems to say how the items in 'models' did" in refusal(as_lines(records))


def test_json_under_a_comment_or_in_a_fence(read, orders):
    assert orders(read(f"// battles\n```json\n{as_lines(BATTLES)}\n```\n")) == OUTCOMES


def test_a_broken_line(read, refusal, orders):
    first, second, third = map(json.dumps, BATTLES)
    text = f"{first}\n\n{second[:30]}\n{third}\n"
    assert refusal(text).startswith("Line 3: The JSON is not valid")
    result = read(text, bad_rows="drop")
    assert (orders(result), list(result.lines), result.n_dropped) == (OUTCOMES[::2], [1, 4], 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[\n{"A": 1},\n{"A" 2}]', "Line 3: The JSON is not valid"),
        ('{"A": 1, "B": 2}\n7', "Line 2: The records of a JSON file must all be objects"),
        ('[{"a": {"b": {}}}]', "no plain fields, only 'a'"),
        ('{"a": ' + "[" * 100 + "]" * 100 + "}", "limit of 100 levels"),
        ('{"a": ' + "[" * 5000 + "]" * 5000 + "}", "limit of 100 levels"),
        (as_lines({f"key {k}": 1} for k in range(2000)), "nearly all padding"),
    ],
    ids=range(6),
)
def test_bad_json(refusal, text, message):
    assert message in refusal(text)


def test_bad_parquet(refusal, monkeypatch):
    assert "damaged" in refusal(as_parquet(BATTLES)[:-20])
    content = as_parquet([{"text": "a" * 100_000}])
    monkeypatch.setattr(_parquet, "MAX_BYTES", len(content))
    assert "more than the limit" in refusal(content)


def test_a_trec_run_goes_by_its_scores(read, refusal, orders):
    run = "7 Q0 d1 1 -2.5 bm25\n7\tQ0  d2 2 1e-3 bm25\n\n8 Q0 d1 0 3 bm25\n8 Q0 d3 0 2 bm25\n"
    result = read(run)
    assert (orders(result), list(result.ids)) == (["d2>d1", "d1>d3"], ["7", "8"])
    assert orders(read(run.replace("Q0", "0"), **result.options)) == orders(result)
    both = read(run + run.replace("bm25", "dense"))
    assert list(both.ids) == ["bm25", "bm25", "dense", "dense"]
    assert refusal(run + "9 Q0 d1").startswith("Line 6: '9 Q0 d1' is not the six")


@pytest.mark.parametrize("text", [as_lines(BATTLES), "A,B\n1,2\n2,1\n"])
def test_progress_is_shown_only_when_asked_for(text, capsys):
    pytest.importorskip("tqdm")
    for verbose in 0, 2:
        read_stored(io.StringIO(text), verbose=verbose)
        assert ("Reading" in capsys.readouterr().err) == bool(verbose)


def test_a_trec_run_with_constant_scores_goes_by_its_ranks(read, orders):
    result = read("7 Q0 b 1 0 run\n7 Q0 a 0 0 run\n8 Q0 b 0 0 run\n8 Q0 a 1 0 run\n")
    assert orders(result) == ["a>b", "b>a"]
    assert "ordered by rank" in result.notes[0]["message"]


INDEXES = {
    "from 0": lambda n: range(n),
    "with gaps": lambda n: range(3 * n, 0, -3),
    "names": lambda n: [f"r{k}" for k in range(n)],
    "dates": lambda n: (np.datetime64("2024-01-01") + np.arange(n)).astype("datetime64[ns]"),
}


@pytest.mark.filterwarnings("ignore:The default 'epoch'")
@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("form", ["columns", "index", "split", "records", "table", "parquet"])
def test_a_frame_reads_back_from_all_that_pandas_writes(read, orders, form, index):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    rng, names = np.random.default_rng(0), ["Ash", "Elm", "Oak", "Fir"]
    for n_rows in 6, 40:
        ranks = np.argsort(rng.random((n_rows, 4)))
        shown = np.array(names)[ranks]
        winners = rng.choice(["model_a", "model_b"], n_rows)
        frames = [
            (pandas.DataFrame(ranks + 1, columns=names), {}),
            (pandas.DataFrame(rng.random((n_rows, 4)), columns=names), {"layout": "scores"}),
            (pandas.DataFrame(shown, columns=["1st", "2nd", "3rd", "4th"]), {}),
            (
                pandas.DataFrame(
                    {"model_a": shown[:, 0], "model_b": shown[:, 1], "winner": winners}
                ),
                {},
            ),
        ]
        for frame, options in frames:
            expected = orders(read_rankings(frame, **options))
            frame.index = INDEXES[index](n_rows)
            content = frame.to_parquet() if form == "parquet" else frame.to_json(orient=form)
            assert orders(read(content, **options)) == expected


def test_objects_that_pandas_did_not_write_stay_rows(read, orders):
    scores = {"j1": {"A": 5, "B": 5, "C": 1, "D": 1}, "j2": {"A": 2, "B": 2, "C": 4, "D": 4}}
    assert orders(read(json.dumps(scores), layout="scores")) == ["A=B>C=D", "C=D>A=B"]


@pytest.mark.parametrize("indent", [None, 1])
def test_a_list_of_texts_is_one_ranking_or_many(read, orders, indent):
    assert orders(read(json.dumps(["A", "B", "C"], indent=indent))) == ["A>B>C"]
    assert orders(read(json.dumps(["A > B", "B > A"], indent=indent))) == ["A>B", "B>A"]


@pytest.mark.parametrize("write", [json.dumps, lambda records: as_parquet(records)])
def test_a_part_of_a_nested_field_can_be_named(read, orders, write):
    records = [{"a": "A", "b": "B", "meta": {"by": {"winner": side}}} for side in "ab"]
    result = read(write(records), layout="battles", columns=["a", "b", "meta.by.winner"])
    assert orders(result) == ["A>B", "B>A"]


def test_a_large_parquet_column_stops_nothing_unless_it_is_named(read, refusal, monkeypatch):
    plain = [{"a": "A", "b": "B", "winner": side} for side in "ab"]
    large = {"reply": "x" * 9000, "tokens": [0] * 900, "chat": [{"text": "y" * 9000}]}
    content = as_parquet([record | large for record in plain])
    monkeypatch.setattr(_parquet, "MAX_BYTES", 5000)
    result = read(content)
    assert len(result.data) == 2
    assert all(f"'{name}'" in str(result.notes) for name in large)
    assert "'reply' was not loaded" in refusal(content, id_column="reply")


def test_a_parquet_file_is_not_held_to_the_limit_as_a_whole(read, monkeypatch):
    monkeypatch.setattr(_source, "MAX_BYTES", 10)
    assert len(read(as_parquet([{"winner": "A", "loser": "B"}])).data) == 1


def test_a_parquet_date_that_python_lacks_stops_nothing(read):
    arrow = pytest.importorskip("pyarrow")
    when = arrow.array([2**40], arrow.timestamp("s", tz="Nowhere/Town"))
    stream = BytesIO()
    table = arrow.table({"winner": ["A"], "loser": ["B"], "when": when})
    pytest.importorskip("pyarrow.parquet").write_table(table, stream)
    assert read(stream.getvalue()).feature_names == ["A", "B"]


def test_records_over_the_limits_are_refused_before_they_are_loaded(refusal, monkeypatch):
    records = [{"winner": "A", "loser": "B"}] * 10
    monkeypatch.setattr(_json, "MAX_VALUES", 40)
    assert "has 10 records, and is over the limit" in refusal(json.dumps(records))
    monkeypatch.setattr(_table, "MAX_TABLE_ROWS", 9)
    assert "over the limit of 9 rows" in refusal(as_parquet(records))


def test_a_folder_is_told_how_to_be_joined(tmp_path):
    with pytest.raises(IsADirectoryError, match="parts of a Parquet table"):
        read_rankings(tmp_path)


@pytest.mark.parametrize(
    ("document", "options", "first"),
    [
        (
            {"ann": {"11": 9, "12": 5, "13": 7}, "bob": {"11": 3, "12": 6, "13": 2}},
            {"layout": "scores"},
            "11>13>12",
        ),
        (
            {"a": {"x": "A", "y": "B", "z": "C"}, "b": {"x": "C", "y": "A", "z": "B"}},
            {"layout": "orderings", "columns": "2-4"},
            "A>B>C",
        ),
        (
            {"who": {"3": "ann", "5": "bob"}, "A": {"3": 1, "5": 2}, "B": {"3": 2, "5": 1}},
            {"layout": "ranks"},
            "A>B",
        ),
    ],
)
def test_compact_objects_are_rows_unless_they_look_like_columns(
    read, orders, document, options, first
):
    assert orders(read(json.dumps(document, separators=(",", ":")), **options))[0] == first


def test_trec_runs_that_need_different_readings(refusal):
    run = "1 Q0 d1 1 1 u\n1 Q0 d2 2 1 u\n1 Q0 d1 0 2 s\n1 Q0 d2 0 5 s\n"
    assert "another run has no ranks" in refusal(run)
