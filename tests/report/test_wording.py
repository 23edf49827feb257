"""What the command says must be true, and must work when typed."""

import re
import shlex

import pytest

from sklearn_rankdepth._cli import main
from sklearn_rankdepth.report._wording import Wording, listed, percent, shared_prefix


@pytest.mark.parametrize("cell", ["-x", "-500", "no idea", "it's"])
def test_suggested_code_works_when_typed(tmp_path, capsys, cell):
    path = tmp_path / "ranks.csv"
    path.write_text(f"A,B,C\n1,2,3\n2,1,3\n1,2,{cell}\n")
    assert main([str(path)]) == 2
    remedy = re.search("`(--unranked-codes[^`]*)`", capsys.readouterr().err)[1]
    assert main([str(path), *shlex.split(remedy)]) == 0


def test_shares_are_not_rounded_to_none_or_all():
    shown = [percent(share) for share in (0, 0.001, 0.5, 0.999, 1 - 1e-16)]
    assert shown == ["0%", "under 1%", "50%", "over 99%", "100%"]


@pytest.mark.parametrize(
    ("names", "prefix"),
    [
        (["Star Wars: Episode I", "Star Wars: Episode IV"], "Star Wars: "),
        (["rank_price", "rank_prime"], "rank_"),
        (["How important is speed", "How important is size"], "How important is "),
        (["Candidate 1", "Candidate 2"], ""),
        (["llama_7b", "llama_13b"], ""),
        (["Green tea", "Green party"], ""),
        (["Film: Up", "Film: Heat"], ""),
        (["Film: Heat", "Heat"], ""),
    ],
)
def test_a_prefix_goes_only_if_names_are_left(names, prefix):
    assert shared_prefix(names) == prefix


def test_lists():
    assert [listed("abcd"[:n], most=3) for n in (1, 2, 3, 4)] == [
        "a",
        "a and b",
        "a, b and c",
        "a, b, c and 1 more",
    ]


@pytest.mark.parametrize(
    ("after", "text"),
    [
        ("bacdefghijklmnop", "b comes first; a falls from 1st to 2nd."),
        ("eabcdfghijklmnop", "e rises from 5th to 1st."),
        ("acdbefghijklmnop", "a stays first; b falls from 2nd to 4th."),
        ("abcdefghijklmnpo", "only the lower places change."),
    ],
)
def test_a_change_names_the_fewest_items_that_move(after, text):
    before = sorted(after)
    say = Wording(
        {"items": before, "layout": "ranks", "unranked": "last"}, in_flags=True, hide_ids=False
    )
    assert re.sub("[\u2068\u2069]", "", say.change(before, list(after))) == text
