"""Advice whose condition is true of a file reads it rightly."""

from itertools import permutations

import pytest

from sklearn_rankdepth.io import RankingFileError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TREES = ["Ash", "Elm", "Fir", "Oak"]
ORDERS = list(permutations(TREES))


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture
def offers(read):
    """Give the options that a refusal offers, by their conditions."""

    def offers(text, **options):
        with pytest.raises(RankingFileError) as caught:
            read(text, **options)
        advice = [line for line in str(caught.value).splitlines()[1:] if ", which gives" in line]
        conditions = [line.partition(", use `")[0] for line in advice]
        return dict(zip(conditions, caught.value.suggestions, strict=True))

    return offers


def test_dropping_most_rankings_is_not_offered(offers):
    rows = [
        (f"r{race}", tree, "NC" if race and place == 4 else place)
        for race, order in enumerate(ORDERS)
        for place, tree in enumerate(order, start=1)
    ]
    assert list(offers(lines("race,driver,position", rows))) == ["If 'NC' means unranked"]


def test_surveymonkey_without_its_ids(read, orders):
    header = (
        "Your role?,Which versions?,,Rank these,,,,Anything else?\n"
        "Response,1.16,1.17,Ash,Elm,Fir,Oak,Open-Ended Response"
    )
    rows = [
        ("Dev", 1.16 if k % 2 else "", 1.17, *(order.index(tree) + 1 for tree in TREES), "")
        for k, order in enumerate(ORDERS)
    ]
    assert orders(read(lines(header, rows))) == list(map(">".join, ORDERS))


@pytest.mark.parametrize("n_ties", [1, 12])
def test_a_verdict_of_0_may_be_declared_a_tie(read, offers, orders, n_ties):
    rows = [(*order[:2], 0 if k < n_ties else k % 2 + 1) for k, order in enumerate(ORDERS)]
    text = lines("model_a,model_b,preference", rows)
    found = offers(text)
    result = read(text, **found["If '0' means a tie"])
    expected = [["=".join(sorted([a, b])), f"{a}>{b}", f"{b}>{a}"][v] for a, b, v in rows]
    assert orders(result) == expected
    assert orders(read(text, **result.options)) == orders(result)
    assert len(read(text, **found["If '0' means unranked"]).data) == 24 - n_ties
