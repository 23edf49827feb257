"""One made-up MaxDiff survey in each of the forms in which it is exported."""

import csv
import io

import numpy as np
import pytest

from sklearn_rankdepth.io._layouts import _best_worst
from sklearn_rankdepth.report import RankingReport

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ITEMS = ["Ash", "Box", "Elm", "Fir", "Oak", "Yew"]
DESIGN = [ITEMS[:4], ITEMS[2:], ITEMS[:2] + ITEMS[4:]]
RNG = np.random.default_rng(0)
# Each respondent's best and worst in each task.
PICKS = [[RNG.choice(shown, 2, replace=False).tolist() for shown in DESIGN] for _ in range(12)]
EXPECTED = [
    f"{best}>{'='.join(sorted(set(shown) - {best, worst}))}>{worst}"
    for answers in PICKS
    for shown, (best, worst) in zip(DESIGN, answers, strict=True)
]


def mark(item, picks, codes):
    return codes[picks.index(item) if item in picks else 2]


def text_of(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


def wide(cells_of, first="id"):
    """`cells_of` gives the headings and cells of a task."""
    rows = [
        [(first, f"r{who}"), ("Region", "NS"[who % 2])]
        + [cell for t, picks in enumerate(answers) for cell in cells_of(t + 1, DESIGN[t], picks)]
        for who, answers in enumerate(PICKS)
    ]
    return text_of([[name for name, _ in rows[0]], *([cell for _, cell in row] for row in rows)])


def long(headings, cells_of):
    rows = [
        [f"r{who}", "NS"[who % 2], task, position, item, *cells_of(item, picks)]
        for who, answers in enumerate(PICKS)
        for task, picks in enumerate(answers)
        for position, item in enumerate(DESIGN[task], start=1)
    ]
    return text_of([["id", "Region", "task", "position", "item", *headings], *rows])


def grid(heading, codes, first="id"):
    return wide(
        lambda t, shown, p: [(heading.format(t, i), mark(i, p, codes)) for i in shown], first
    )


def all_items(task, shown, picks, codes=(1, -1, 0)):
    return [
        (f"Q{task}_{item}", mark(item, picks, codes) if item in shown else "") for item in ITEMS
    ]


def with_order(task, shown, picks):
    return [*all_items(task, shown, picks, ["Best", "Worst", ""]), (f"Q{task}_DO", "|".join(shown))]


def with_places(task, shown, picks):
    places = [(f"Q{task}_DO_{i}", shown.index(i) + 1 if i in shown else "") for i in ITEMS]
    return with_order(task, shown, picks)[:-1] + places


def as_picks(task, shown, picks):
    names = [*(f"item{slot}" for slot in range(1, 5)), "best", "worst"]
    return [(f"T{task}_{name}", cell) for name, cell in zip(names, shown + picks, strict=True)]


FORMS = {
    "one question": grid("Which matter? [{1}]", ["Most important", "Least important", ""]),
    "task last": grid("{1}_{0}", [1, -1, 0]),
    "blank if not shown": wide(all_items),
    "display order": wide(with_order),
    "display order by item": wide(with_places),
    "picks": wide(as_picks),
    "long": long(["value"], lambda item, picks: [mark(item, picks, [1, -1, 0])]),
    "long words": long(["choice"], lambda item, picks: [mark(item, picks, ["Best", "Worst", ""])]),
    "long flags": long(["best", "worst"], lambda item, picks: [int(item == p) for p in picks]),
}


def tidy(orders):
    return [">".join("=".join(sorted(p.split("="))) for p in order.split(">")) for order in orders]


@pytest.mark.parametrize("form", FORMS)
def test_each_task_is_a_ranking_by_its_respondent(read, orders, form):
    result = read(FORMS[form])
    assert (tidy(orders(result)), result.layout, result.unranked) == (
        EXPECTED,
        "best-worst",
        "ignore",
    )
    assert list(result.ids) == [f"r{who}" for who in range(12) for _ in DESIGN]
    assert "".join(result.other_columns["Region"]) == "NNNSSS" * 6
    assert orders(read(FORMS[form], **result.options)) == orders(result)


@pytest.mark.parametrize(("first", "rater"), [("id", "id"), ("Timestamp", "respondent")])
def test_the_respondent_is_a_rater(first, rater):
    text = grid("Set {} [{}]", ["Best", "Worst", ""], first)
    assert RankingReport(io.StringIO(text), rater=rater).to_dict()["raters"]


@pytest.mark.parametrize(
    "text",
    [
        grid("Most and least, set {} [{}]", [1, 2, ""]),
        long(["value"], lambda item, picks: [mark(item, picks, [1, 2, 0])]),
    ],
    ids=["grid", "long"],
)
def test_codes_1_and_2_are_asked_about(read, refusal, orders, text):
    with pytest.raises(ValueError, match="If 1 marks the best") as caught:
        read(text)
    assert tidy(orders(read(text, **caught.value.suggestions[1]))) == EXPECTED


def test_what_was_shown_is_never_made_up(refusal):
    assert "nothing says which were shown" in refusal(wide(lambda *task: with_order(*task)[:-1]))
    for heading in "Set {} [{}]", "MD_{}_{}":

        def picks_alone(task, shown, picks, heading=heading):
            return zip((heading.format(task, w) for w in ("best", "worst")), picks, strict=True)

        assert ", use `" not in refusal(wide(picks_alone))


def test_two_bests_are_tied_and_lose_no_other_task(read, orders):
    lines = FORMS["task last"].splitlines()
    text = "\n".join([*lines[:3], lines[3].replace(",0", ",1", 1), *lines[4:]])
    result = read(text)
    changed = [a for a, b in zip(orders(result), EXPECTED, strict=True) if a != b]
    assert len(changed) == 1 and changed[0].split(">")[0].count("=") == 1
    assert [note["line"] for note in result.notes if note["kind"] == "mended"] == [4]


def test_flags_of_an_unanswered_task_may_be_na(read, orders):
    lines = ["id,task,item,best,worst"]
    for who, answers in enumerate(PICKS):
        for task, (shown, picks) in enumerate(zip(DESIGN, answers, strict=True)):
            flags = ["1,0", "0,1", "0,0"] if who else ["NA,NA"] * 3
            lines += [f"{who},{task},{item},{mark(item, picks, flags)}" for item in shown]
    assert orders(read("\n".join(lines))) == EXPECTED[len(DESIGN) :]


@pytest.mark.parametrize("by_name", [True, False])
def test_a_misspelt_heading_loses_no_slot(read, orders, by_name):
    lines = ["Item1,Iten2,Item3,Item4,Best,Worst"]
    for answers in PICKS:
        for shown, picks in zip(DESIGN, answers, strict=True):
            cells = picks if by_name else [str(shown.index(pick) + 1) for pick in picks]
            lines.append(",".join(shown + cells))
    assert orders(read("\n".join(lines))) == EXPECTED


def test_a_task_with_a_stray_cell_is_not_left_out(read, refusal):
    text = FORMS["task last"].replace("r3,S,", "r3,S,about ")
    assert "Check 'Ash_1' for a stray cell" in refusal(text)
    assert len(read(text, exclude="3-6").data) == 24


def test_the_search_in_a_wide_survey_is_bounded(refusal, monkeypatch):
    tried = []
    monkeypatch.setattr(
        _best_worst, "_keys_and_item", lambda _, marked, marks: tried.append(marked) or []
    )
    headings = [f"v{a}{b}x" for a in "abcdefghij" for b in "abcdefghij"]
    cells = np.random.default_rng(0).choice(["-1", "0", "1"], (40, 100))
    refusal("\n".join(map(",".join, [headings, *cells])))
    assert 0 < len(tried) <= 20
