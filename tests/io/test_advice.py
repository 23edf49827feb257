"""Advice whose condition is true of a file reads it rightly."""

import json
from io import StringIO
from itertools import permutations, product

import numpy as np
import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings
from sklearn_rankdepth.io._advice import with_tried_advice
from sklearn_rankdepth.io._text import refusal as make_refusal
from sklearn_rankdepth.io._text import remedy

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


def tasting(heading, rate):
    rows = [
        (f"t{who}", place, tree, rate(who, place))
        for who, order in enumerate(ORDERS)
        for place, tree in enumerate(order, start=1)
    ]
    return lines(f"name,{heading},wine,grade", rows)


@pytest.mark.parametrize("heading", ["order", "Ordine"])
def test_an_order_beside_unrelated_ratings_is_asked_about(read, offers, orders, heading):
    text = tasting(heading, lambda who, place: (who + 2 * place) % 5 + 1)
    found = offers(text)
    assert orders(read(text, **found["If a higher 'grade' is better"]))[0] == "Elm>Oak>Ash>Fir"
    assert (
        orders(read(text, **found[f"If '{heading}' puts the best first"]))[0] == "Ash>Elm>Fir>Oak"
    )


@pytest.mark.parametrize(
    ("heading", "rate"),
    [
        ("rank", lambda who, place: (who + 2 * place) % 5 + 1),
        ("order", lambda who, place: 6 - place - who % 2),
        ("order", lambda who, place: who % 5 + 1),
        ("order", lambda who, place: ORDERS[0].index(ORDERS[who][place - 1]) + 1),
    ],
    ids=["called rank", "ratings agree", "of the respondent", "of the item"],
)
def test_other_orders_are_ranks(read, orders, heading, rate):
    assert orders(read(tasting(heading, rate))) == list(map(">".join, ORDERS))


def test_several_columns_may_name_a_ranking(read, offers, orders):
    events = product(["Oslo", "Rome", "Riga"], ["short", "free", "pairs"])
    rows = [
        (*event, tree, "NS"[tree < "F"], place, 90.25 - 5 * place - k / 100)
        for k, (event, order) in enumerate(zip(events, ORDERS[:18:2], strict=True))
        for place, tree in enumerate(order, start=1)
    ]
    rows[0] = (*rows[0][:-1], rows[4][-1])
    text = lines("competition,program,name,nation,rank,score", rows)
    options = next(iter(offers(text).values()))
    assert options["columns"] == ["competition", "program", "name", "rank"]
    assert orders(read(text, **options)) == list(map(">".join, ORDERS[:18:2]))


def test_repeats_that_other_names_tell_apart_are_not_just_averaged(read, offers):
    cells = product(["d1", "d2", "d3"], ["svm", "knn"], ["acc", "auc"], TREES)
    rows = [(*cell, k * 7 % 48 / 50) for k, cell in enumerate(cells)]
    text = lines("dataset,model,metric,encoder,score", rows)
    found = offers(text)
    assert all(condition.startswith("If the items are under") for condition in found)
    result = read(text, **next(iter(found.values())))
    assert (result.feature_names, len(result.data)) == (TREES, 12)


def test_dropping_most_rankings_is_not_offered(offers):
    rows = [
        (f"r{race}", tree, "NC" if race and place == 4 else place)
        for race, order in enumerate(ORDERS)
        for place, tree in enumerate(order, start=1)
    ]
    assert list(offers(lines("race,driver,position", rows))) == ["If 'NC' means unranked"]


def test_many_columns_of_ranks_are_offered_as_such(read, offers):
    values = np.random.default_rng(0).integers(0, 6, (12, 70))
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in values.T]).T
    header = ",".join([*(f"task {k}x" for k in range(70)), "encoder"])
    text = lines(header, [(*row, f"enc{k}") for k, row in enumerate(ranks)])
    found = offers(text)
    assert all(condition.startswith(("If the items are", "If they are")) for condition in found)
    options = found["If the items are in the rows, and lower is better, and if 0 is a rank"]
    assert np.array_equal(read(text, **options).data == 1, ranks.T == 0)


def test_an_interval_and_a_length_are_no_tasks(read, offers, orders):
    rows = [
        (tree, 80.5 - 9 * k, 78.1 - 9 * k, 83.2 - 9 * k, 400 + k) for k, tree in enumerate(TREES)
    ]
    for ends in "rating_q025,rating_q975", "lower bound,upper bound":
        text = lines(f"model,score,{ends},avg_tokens", rows)
        result = read(text, **offers(text)["If the items are in the rows, and higher is better"])
        assert orders(result) == orders(read(text, **result.options)) == ["Ash>Elm>Fir>Oak"]


def test_a_field_of_scores_is_offered_without_the_numbers_beside_it(read, offers):
    board = [
        {"model": tree, "macro": 7.5 - k, "scores": {"Law": 7.1 - k, "Art": 5.2 + k}, "seen": 900}
        for k, tree in enumerate(TREES)
    ]
    text = json.dumps(board)
    options = offers(text)["If the items are in the rows, and higher is better"]
    assert read(text, **options).data.tolist() == [[1, 2, 3, 4], [4, 3, 2, 1]]


def test_ids_are_not_offered_as_scores(offers):
    rows = [(40 + k % 3, 70 + k % 2, f"scan{k}.tif") for k in range(30)]
    assert offers(lines("TabulatorId,BatchId,Image", rows)) == {}


def test_a_question_that_asks_for_ranks_comes_before_ticked_boxes(read, offers):
    ratings = np.random.default_rng(0).integers(2, 6, (30, 4))
    header = ",".join([*(f"Rank these [{tree}]" for tree in TREES), "Select all that apply"])
    boxes = ["Tea;Milk", "Tea;Milk;Juice", "Milk;Juice"]
    text = lines(header, [(*row, boxes[k % 3]) for k, row in enumerate(ratings)])
    condition, options = next(iter(offers(text).items()))
    assert condition == "If a lower number is better"
    assert read(text, **options).feature_names == TREES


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


def test_numbers_from_0_may_be_wins(read):
    rows = [[order.index(tree) for tree in TREES] for order in ORDERS]
    (note,) = read(lines(",".join(TREES), rows)).notes
    assert "wins or points, use `layout='scores'`" in note["message"]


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


def test_a_column_headed_no_may_hold_scores(read):
    def board(*cells):
        rows = zip(TREES, [71, 60, 55, 42], cells, [68, 66, 51, 49], strict=True)
        return read(lines("Model,Da,No,Sv", rows), transpose=True, layout="scores").ids.tolist()

    assert board(70.5, 61.2, 50.0, 44.1) == ["Da", "No", "Sv"]
    assert board(1, 2, 3, 4) == board(2, 1, 4, 3) == ["Da", "Sv"]
    with pytest.warns(UserWarning, match="'No' was taken for an id"):
        assert board(70, 61, 50, 44) == ["Da", "Sv"]
    by_task = "Task,Da,No,Sv\nt1,0.5,0.7,0.1\nt2,0.3,0.2,0.9\n"
    assert read(by_task, layout="scores").feature_names == ["Da", "No", "Sv"]


def advice_after(first, read):
    return with_tried_advice(make_refusal("No.", first), read).suggestions


def test_leaving_out_is_no_step_towards_another_layout():
    def read(options):
        if "layout" not in options:
            raise make_refusal("Still no.", remedy("If ranks", layout="ranks"))
        return read_rankings(StringIO("A,B\n1,2\n2,1"))

    assert advice_after(remedy("If x is none", unranked_codes=["x"]), read) == []
    assert len(advice_after(remedy("If 0 is a rank", unranked_codes=[""]), read)) == 1


@pytest.mark.parametrize(("n_lost", "n_offers"), [(2, 1), (3, 0)])
def test_leaving_out_most_rankings_is_not_offered(n_lost, n_offers):
    def read(options):
        return read_rankings(
            StringIO("A,B\n1,2\n2,1" + "\nx,x" * n_lost), layout="ranks", **options
        )

    assert len(advice_after(remedy("If x is none", unranked_codes=["x"]), read)) == n_offers
