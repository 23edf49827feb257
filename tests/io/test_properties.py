"""Random rankings survive each layout, and mangled files raise only our own error."""

import contextlib
import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sklearn_rankdepth.io import RankingFileError, read_rankings, write_preflib

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=50)
NAMES = ["Tea", "Café", "Design, look", 'The "best"', "O'Clock", "日本茶", "A/B", "<b>", "R2 D2"]
SAMPLES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("exports/*.csv"))] + [
    b"# NUMBER VOTERS: 3\n# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n2: 1,2\n1: {1,2}\n",
    b"2\n1,A\n2,B\n3,3,2\n2,1,2\n1,{1,2}\n",
    b"count,Ballot\n2,A > B = C\n1,\"['C', 'A']\"\n3,C > {A,B}\n",
]


@st.composite
def surveys(draw, ties):
    """Draw items, and rankings as lists of tied groups. The first rankings are strict."""
    items = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    rankings = [[[item] for item in order] for order in (items, items[::-1])]
    for _ in range(draw(st.integers(0, 8))):
        groups = []
        for item in draw(st.permutations(items))[: draw(st.integers(1, len(items)))]:
            if groups and ties and draw(st.booleans()):
                groups[-1].append(item)
            else:
                groups.append([item])
        rankings.append(groups)
    return items, rankings


def ranks_of(groups):
    return {
        item: 1 + sum(map(len, groups[:at])) for at, group in enumerate(groups) for item in group
    }


def by_item(items, rankings):
    return [items] + [[ranks_of(groups).get(item, "") for item in items] for groups in rankings]


def by_position(items, rankings):
    header = [f"Choice {place + 1}" for place in range(len(items))]
    return [header] + [["|".join(g) for g in gs] + [""] * (len(items) - len(gs)) for gs in rankings]


def in_one_cell(items, rankings):
    return [["Ranking"]] + [[";".join(" = ".join(group) for group in gs)] for gs in rankings]


def with_background(rows):
    return [["ID", "Age", *rows[0]]] + [[n, 20 + n, *row] for n, row in enumerate(rows[1:], 1)]


def long(items, rankings):
    rows = [[n, *pair] for n, groups in enumerate(rankings) for pair in ranks_of(groups).items()]
    return [["respondent", "item", "rank"], *rows]


WRITERS = {
    "ranks": lambda *survey: with_background(by_item(*survey)),
    "orderings": lambda *survey: with_background(by_position(*survey)),
    "delimited": lambda *survey: with_background(in_one_cell(*survey)),
    "long": long,
}


def as_dicts(result):
    pairs = (zip(result.feature_names, row, strict=True) for row in result.data.tolist())
    return [{item: rank for item, rank in row if not np.isnan(rank)} for row in pairs]


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("layout", WRITERS)
@seeded
@given(
    data=st.data(), delimiter=st.sampled_from(",;\t"), encoding=st.sampled_from(["utf-8", "utf-16"])
)
def test_table_round_trip(read, layout, ties, data, delimiter, encoding):
    items, rankings = data.draw(surveys(ties))
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(WRITERS[layout](items, rankings))
    # A few rows that are mostly ties cannot be told from ratings.
    chosen = {"layout": layout, "columns": items} if ties and layout == "ranks" else {}
    result = read(stream.getvalue().encode(encoding), **chosen)
    assert result.layout == layout
    assert as_dicts(result) == list(map(ranks_of, rankings))


@seeded
@given(survey=surveys(ties=True))
def test_preflib_round_trip(tmp_path_factory, survey):
    items, rankings = survey
    X = [[ranks_of(groups).get(item, np.nan) for item in items] for groups in rankings]
    path = write_preflib(tmp_path_factory.getbasetemp() / "drawn", X, feature_names=items)
    back = [sorted(ranks.items()) for ranks in as_dicts(read_rankings(path))]
    assert sorted(back) == sorted(sorted(ranks_of(groups).items()) for groups in rankings)


JUNK = [b"", b",", b";", b'"', b"\n", b"\x00", b"\xff", b"{", b"}", b"[", b">", b"=", b"#", b":"]
JUNK += [b"0", b"-1", b"1e999", b"9" * 30, b"NA", b" ", b"\t", "²".encode(), b"overvote"]
edits = st.tuples(
    st.integers(0, 600), st.sampled_from([0, 1, 2, 9, 60, 600]), st.sampled_from(JUNK)
)


@settings(seeded, max_examples=500)
@given(
    raw=st.sampled_from(SAMPLES),
    changes=st.lists(edits, min_size=1, max_size=5),
    layout=st.sampled_from(["auto"] * 4 + ["ranks", "scores", "orderings", "delimited", "long"]),
    bad_rows=st.sampled_from(["raise", "drop"]),
)
def test_mangled_file(read, raw, changes, layout, bad_rows):
    for at, size, junk in changes:
        at %= len(raw) + 1
        raw = raw[:at] + junk + raw[at + size :]
    with contextlib.suppress(RankingFileError):
        result = read(raw, layout=layout, bad_rows=bad_rows, compress=True)
        assert (np.nanmin(result.data, axis=1) == 1).all()
        assert result.data.shape == (len(result.ids), len(set(result.feature_names)))
