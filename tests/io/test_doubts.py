"""One set of checks refuses a guess, withholds advice, and warns of a forced reading."""

from itertools import cycle, islice, permutations

import numpy as np
import pytest

from sklearn_rankdepth.io import RankingFileError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TREES = ["Ash", "Elm", "Oak", "Fir"]


def table(header, row):
    """`row` makes a line from its number, three trees, and three ranks."""
    trees, ranks = permutations(TREES, 3), islice(cycle(permutations("123")), 24)
    rows = [row(k, *each) for k, each in enumerate(zip(trees, ranks, strict=True))]
    return "\n".join([header, *(",".join(map(str, cells)) for cells in rows)])


# fmt: off
WRONG = {
    "texts": (table("chosen,rejected", lambda k, t, r: [f"It is {k}.", f"It is not {k}."]),
              "battles", "1-2", "would be texts"),
    "scores": (table("x,y", lambda k, t, r: [k + 0.25, k + 0.75]),
               "orderings", "1-2", "look like scores"),
    "marks": (table("x,y", lambda k, t, r: ["Best", "Worst"][:: k % 2 or -1]),
              "orderings", "1-2", "mark items"),
    "pieces": (table("id,verdict", lambda k, t, r: [k, ["A>B", "A<B", "B>A"][k % 3]]),
               "delimited", "2", "a piece of a list"),
    "digits": (table("team1,team2,team3,x1,x2,x3", lambda k, t, r: t + r),
               "ranks", "4-6", "name the items"),
    "raters": (table("rater1,rater2", lambda k, t, r: [k % 5 + 3, k % 4 + 3]),
               "scores", "1-2", "who answered"),
    "display order": (table("id,Display order", lambda k, t, r: [k, "|".join(t)]),
                      "delimited", "2", "in which items were shown"),
    "outcome": (table("model_a,model_b,verdict", lambda k, t, r: [*t[:2], "gh"[k % 2] * 3]),
                "orderings", "1-2", "'verdict' seems to say"),
    "pick from a list": (table("models,winner", lambda k, t, r: [";".join(t), t[k % 3]]),
                         "delimited", "1", "'winner' seems to say"),
}
# fmt: on


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_reading_is_not_guessed_nor_offered_but_is_obeyed(read, name):
    text, layout, columns, doubt = WRONG[name]
    with pytest.warns(UserWarning, match=doubt):
        forced = read(text, layout=layout, columns=columns)
    assert "doubtful" in [note["kind"] for note in forced.notes]
    with pytest.raises(RankingFileError) as caught:
        read(text)
    assert layout not in [options.get("layout") for options in caught.value.suggestions]


def test_with_nothing_to_offer_the_columns_are_described(refusal):
    message = refusal(WRONG["outcome"][0])
    assert "names in 'model_a', 'model_b', 'verdict'" in message and "data frame" in message


@pytest.mark.parametrize(
    "text",
    [
        table("winner,loser", lambda k, t, r: [f"We should plant more {x}." for x in t[:2]]),
        table("1st,2nd", lambda k, t, r: ["Best Buy", "Last Call"][:: k % 2 or -1]),
        table("1st,2nd,3rd", lambda k, t, r: [f"{x[0]}) {x} <3" for x in t]),
        table("Judge 1,Judge 2,Judge 3", lambda k, t, r: r),
        table("x,y,z,winner", lambda k, t, r: [*t, t[0]]).replace("x,y,z", "1st,2nd,3rd"),
        table("Q1_1,Q1_2,Q1_3,Q1_DO_1,Q1_DO_2,Q1_DO_3", lambda k, t, r: r + r[::-1]),
    ],
    ids=["statements", "Best Buy", "brackets", "judges", "winner again", "display order"],
)
def test_what_only_looks_wrong_is_read(read, text):
    assert len(read(text).data) == 24


def test_a_question_may_speak_of_random_order(read):
    header = ",".join(f"Rank these (shown in random order) - {tree}" for tree in TREES[:3])
    assert read(table(header, lambda k, t, r: r)).feature_names == TREES[:3]


def test_a_word_among_numeric_ids_is_pointed_out(read):
    text = table("1st,2nd,3rd", lambda k, t, r: r if k != 5 else [*r[:2], "void"])
    with pytest.warns(UserWarning, match="'void' was read as an item"):
        read(text)
    assert read(text, unranked_codes="void").feature_names == ["1", "2", "3"]


def test_settings_above_a_header_are_not_items(read, refusal):
    text = "Profile,,\nLongest,3,x\nVoters,No,y\n" + table("P,Q,R", lambda k, t, r: t)
    assert "If it is a header, use `header_line=4`" in refusal(text)
    assert sorted(read(text, header_line=4).feature_names) == sorted(TREES)


def test_dropping_most_rows_is_not_offered(refusal):
    assert "bad_rows" not in refusal("A,B\n1,2\n1,2,3\n2,1,3\n", header_line=1, columns="1-2")


@pytest.mark.parametrize("verdict", ["B<A", "[[A>>B]]", "away < home", "A > B"])
def test_verdicts(read, orders, verdict):
    text = f"home,away,result\nAsh,Elm,{verdict}\nElm,Oak,B=A\nOak,Ash,A<B\n"
    assert orders(read(text)) == ["Ash>Elm", "Elm=Oak", "Ash>Oak"]


def test_a_ranking_amid_many_ratings_with_unrelated_headings(read):
    rng = np.random.default_rng(0)
    values = rng.integers(1, 6, (30, 130))
    values[:, 110:116] = rng.random((30, 6)).argsort(axis=1) + 1
    names = ["".join(letters) for letters in islice(permutations("klmnop"), 130)]
    text = "\n".join(",".join(map(str, row)) for row in [names, *values])
    assert read(text).feature_names == names[110:116]
