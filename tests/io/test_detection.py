"""Seeded tables among distracting columns: read rightly or refused, with advice that works."""

import csv
import io
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings

ITEMS = ["Amber", "Birch", "Cedar", "Dune", "Elm", "Fir", "Gorse", "Hazel"]
TOPICS = ["Price", "Speed", "Taste", "Staff", "Look", "Noise", "Space", "Light", "Music", "Menu"]
BOXES = ["Bus", "Bike", "Car", "Tram", "Train"]
N_SEEDS = 12


class Sample(NamedTuple):
    """Columns by heading, the rankings that they hold, and the options that the layout needs."""

    columns: dict
    rankings: list
    options: dict
    shared_rows: bool = True


def ranks_of(order):
    return {item: place for place, item in enumerate(order, start=1)}


def draw_orders(rng, size=None, partial=False):
    """Draw orders of some items around a common one. Each has `size` items, if that is given."""
    items = list(rng.permutation(ITEMS)[: rng.integers(size + 1 if size else 3, 9)])
    spread = rng.choice([0.3, 1, 5])
    orders = []
    for row in range(rng.choice([6, 15, 40, 150])):
        shown = np.sort(rng.choice(len(items), size or len(items), replace=False))
        order = [
            items[k] for k in shown[np.argsort(shown / 2 + spread * rng.gumbel(size=len(shown)))]
        ]
        orders.append(order[: rng.integers(1, len(order) + 1)] if partial and row else order)
    return items, orders


def as_ranks(rng):
    items, orders = draw_orders(rng, partial=rng.random() < 0.4)
    rankings = list(map(ranks_of, orders))
    style = rng.choice(["{}", "{}", "Rank these [{}]"])
    columns = {style.format(item): [each.get(item, "") for each in rankings] for item in items}
    return Sample(columns, rankings, {})


def as_scores(rng):
    items, orders = draw_orders(rng)
    rankings, offset = list(map(ranks_of, orders)), rng.choice([-120, 0, 50])
    noise = rng.random((len(items), len(orders)))
    columns = {
        item: [
            round(offset + 9 - each[item] + 0.8 * u, 2)
            for each, u in zip(rankings, us, strict=True)
        ]
        for item, us in zip(items, noise, strict=True)
    }
    return Sample(columns, rankings, {"layout": "scores", "columns": items})


def as_orderings(rng):
    items, orders = draw_orders(rng, partial=rng.random() < 0.4)
    style, gap = rng.choice(["Choice {}", "Rank {}", "Q7_{}"]), rng.choice(["", "$UNDERVOTE"])
    columns = {
        style.format(place + 1): [order[place] if place < len(order) else gap for order in orders]
        for place in range(len(items))
    }
    return Sample(columns, list(map(ranks_of, orders)), {})


def as_delimited(rng):
    _, orders = draw_orders(rng)
    heading, separator = rng.choice(["Ranking", "trees"]), rng.choice([";", " > ", ", ", " "])
    return Sample({heading: list(map(separator.join, orders))}, list(map(ranks_of, orders)), {})


def as_marks(rng):
    items, orders = draw_orders(rng, partial=True)
    style, rankings = rng.choice(["{}({})", "{} - Rank {}"]), list(map(ranks_of, orders))
    columns = {
        style.format(item, rank): [int(each.get(item) == rank) for each in rankings]
        for rank in range(1, len(items) + 1)
        for item in items
    }
    return Sample(columns, rankings, {})


def as_winner_and_loser(rng):
    _, orders = draw_orders(rng, size=2)
    columns = {"winner": [order[0] for order in orders], "loser": [order[1] for order in orders]}
    return Sample(
        dict(sorted(columns.items(), reverse=rng.random() < 0.5)), list(map(ranks_of, orders)), {}
    )


def as_battles(rng):
    _, orders = draw_orders(rng, size=2)
    sides = [("left", "right"), ("model_a", "model_b"), ("home", "away")][rng.integers(3)]
    shown, by_name = [list(rng.permutation(order)) for order in orders], rng.random() < 0.5
    results = [
        o[0] if by_name else sides[s.index(o[0])] for o, s in zip(orders, shown, strict=True)
    ]
    rankings = list(map(ranks_of, orders))
    for row in np.flatnonzero(rng.random(len(orders)) < 0.2):
        results[row], rankings[row] = "tie", dict.fromkeys(orders[row], 1)
    columns = {side: [pair[k] for pair in shown] for k, side in enumerate(sides)}
    return Sample(columns | {"winner": results}, rankings, {})


def in_slots(rng, describe):
    _, orders = draw_orders(rng, size=3)
    shown, rankings = (
        [list(rng.permutation(order)) for order in orders],
        list(map(ranks_of, orders)),
    )
    columns = {f"item{k + 1}": [row[k] for row in shown] for k in range(3)}
    ranks = np.array(
        [[each[item] for item in row] for each, row in zip(rankings, shown, strict=True)]
    )
    return Sample(columns | describe(ranks), rankings, {})


def as_slots(rng):
    return in_slots(rng, lambda ranks: {f"rank{k + 1}": ranks[:, k] for k in range(3)})


def as_slot_scores(rng):
    return in_slots(rng, lambda ranks: {f"score{k + 1}": 10 - 2 * ranks[:, k] for k in range(3)})


def as_best_and_worst(rng):
    return in_slots(rng, lambda ranks: {"worst": ranks.argmax(1) + 1, "best": ranks.argmin(1) + 1})


def as_long(rng, heading="rank", sign=1):
    _, orders = draw_orders(rng, partial=rng.random() < 0.4)
    rankings = list(map(ranks_of, orders))
    rows = [
        (f"r{k}", item, sign * each[item])
        for k, each in enumerate(rankings)
        for item in sorted(each)
    ]
    return Sample(
        dict(zip(["voter", "item", heading], zip(*rows, strict=True), strict=True)), rankings, {}
    )


def as_long_scores(rng):
    return as_long(rng, "score", -0.75)


def as_rounds(rng):
    _, orders = draw_orders(rng, size=3)
    rankings = list(map(ranks_of, orders))
    rows = [
        (f"r{k // 3}", k % 3, *pair)
        for k, each in enumerate(rankings)
        for pair in sorted(each.items())
    ]
    return Sample(
        dict(zip(["rater", "round", "item", "rank"], zip(*rows, strict=True), strict=True)),
        rankings,
        {},
    )


def as_judges_in_columns(rng):
    items, orders = draw_orders(rng)
    rankings, style = list(map(ranks_of, orders[:15])), rng.choice(["Judge {}", "s{}"])
    columns = {style.format(k): [each[item] for item in items] for k, each in enumerate(rankings)}
    return Sample({"Tree": items} | columns, rankings, {"transpose": True}, False)


def as_lists_in_columns(rng):
    orders = [list(rng.permutation(ITEMS + TOPICS)[: rng.integers(10, 19)]) for _ in range(4)]
    columns = {
        f"Study {name}": order + [""] * (18 - len(order))
        for name, order in zip("WXYZ", orders, strict=True)
    }
    return Sample(columns, list(map(ranks_of, orders)), {"transpose": True}, False)


def grid_of_ratings(rng, n):
    style, levels = rng.choice(["{}", "How good is it? [{}]"]), rng.integers(3, 8)
    topics = rng.permutation(TOPICS)[: rng.integers(3, 8)]
    return {style.format(topic): rng.integers(1, levels + 1, n) for topic in topics}


def grid_of_words(rng, n):
    return {f"Opinion of {topic}": rng.choice(["Good", "Fair", "Poor"], n) for topic in TOPICS[:4]}


def ticked_boxes(rng, n):
    ticks = rng.random((n, len(BOXES))) < 0.5
    cells = [", ".join(np.array(BOXES)[row]) for row in ticks]
    cells[rng.integers(n)] = "Boat, Bus"
    return {rng.choice(["How do you travel?", "travel"]): cells}


def dummies(rng, n):
    chosen = rng.integers(0, rng.integers(2, 5), n)
    return {
        f"by_{box}": (chosen == k).astype(int) for k, box in enumerate(BOXES[: chosen.max() + 1])
    }


def status_flags(rng, n):
    return {"Finished": np.ones(n, int), "Status": np.full(n, 2)}


def birthplace_and_home(rng, n):
    return {
        heading: rng.choice(["Oslo", "Lima", "Pune", "Kobe", "Graz"], n)
        for heading in ("Born", "Lives")
    }


def background(rng, n):
    return {"age": rng.integers(18, 80, n), "Region": rng.choice(["North", "South"], n)}


def comments(rng, n):
    words = ["it", "was", "fine,", "thanks;", "too", "long", "and", "slow", "to", "load"]
    return {"Anything else?": [" ".join(rng.choice(words, rng.integers(9))) for _ in range(n)]}


LAYOUTS = [value for name, value in dict(globals()).items() if name.startswith("as_")]
DISTRACTIONS = [
    *(grid_of_ratings, grid_of_words, ticked_boxes, dummies),
    *(status_flags, birthplace_and_home, background, comments),
]


def distractions(rng, n_rows, n_blocks):
    return [DISTRACTIONS[k](rng, n_rows) for k in rng.permutation(len(DISTRACTIONS))[:n_blocks]]


def as_text(rng, blocks):
    columns = {
        heading: cells for k in rng.permutation(len(blocks)) for heading, cells in blocks[k].items()
    }
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=rng.choice([",", ";", "\t"]))
    writer.writerows([list(columns), *zip(*columns.values(), strict=True)])
    return stream.getvalue()


def with_ranking(write, seed):
    rng = np.random.default_rng(seed)
    sample = write(rng)
    n_rows = len(next(iter(sample.columns.values())))
    others = distractions(rng, n_rows, rng.integers(4)) if sample.shared_rows else []
    return as_text(rng, [sample.columns, *others]), sample


def without_ranking(seed):
    rng = np.random.default_rng(seed)
    n_rows = rng.choice([25, 60, 200])
    return as_text(
        rng, [{"id": range(100, 100 + n_rows)}, *distractions(rng, n_rows, rng.integers(1, 9))]
    )


def attempt(text, **options):
    """Give the rankings as dicts, or the refusal."""
    try:
        result = read_rankings(io.StringIO(text), **options)
    except RankingFileError as error:
        return error
    rows = (zip(result.feature_names, row, strict=True) for row in result.data.tolist())
    return [{item: rank for item, rank in row if not np.isnan(rank)} for row in rows]


@pytest.mark.parametrize("write", LAYOUTS, ids=lambda write: write.__name__)
def test_rankings_are_read_rightly_or_refused(write):
    verdicts = Counter()
    for seed in range(N_SEEDS):
        text, sample = with_ranking(write, seed)
        for options in [sample.options, {}][: 1 + bool(sample.options)]:
            found = attempt(text, **options)
            assert isinstance(found, RankingFileError) or found == sample.rankings, text
            verdicts[found == sample.rankings] += options == sample.options
    assert verdicts[True] >= 0.75 * N_SEEDS


@pytest.mark.parametrize("seed", range(40))
def test_a_table_with_no_ranking_is_refused(seed):
    assert isinstance(attempt(without_ranking(seed)), RankingFileError)


def test_every_option_that_a_refusal_offers_works():
    texts = [without_ranking(seed) for seed in range(100, 125)]
    texts += [with_ranking(write, seed)[0] for write in LAYOUTS for seed in (100, 101)]
    n_offers = 0
    for text in texts:
        error = attempt(text)
        for options in getattr(error, "suggestions", ()):
            rankings = attempt(text, **options)
            spelled = " ".join(f"`{name}={value!r}`" for name, value in options.items())
            assert f"use {spelled}, which gives {len(rankings)} ranking" in str(error)
            n_offers += 1
    assert n_offers > 30
