"""JSON, JSON Lines, Parquet and TREC runs."""

import gzip
import io
import json

import pytest

from sklearn_rankdepth.io._formats import _source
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
    monkeypatch.setattr(_source, "MAX_BYTES", len(content))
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
