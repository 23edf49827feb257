"""The recipes of CONTRIBUTING.md for a file layout and a format, followed step by step."""

import numpy as np
import pytest

from sklearn_rankdepth._choices import LAYOUT_TRAITS, READER_CHOICES, LayoutTraits
from sklearn_rankdepth.io import _formats
from sklearn_rankdepth.io._formats import FORMATS, TABLE_OPTIONS, Format
from sklearn_rankdepth.io._layouts import LAYOUTS, Layout
from sklearn_rankdepth.io._profile import Candidate
from sklearn_rankdepth.io._result import Reading, Stored
from sklearn_rankdepth.io._table import make_grid
from sklearn_rankdepth.io._text._messages import Log

DRINKS = "id,town,favourite\n1,Ayr,Tea\n2,Ely,Milk\n"


def test_each_layout_has_its_words_and_all_words_their_layout():
    with_a_reader = [*LAYOUTS, *(each.layout for each in FORMATS if each.layout)]
    assert sorted(with_a_reader) == sorted(LAYOUT_TRAITS)
    assert READER_CHOICES["layout"] == ("auto", *LAYOUT_TRAITS)


def add_words(monkeypatch, layout, description):
    """Do what one more line in `LAYOUT_TRAITS` does."""
    monkeypatch.setitem(LAYOUT_TRAITS, layout, LayoutTraits(description))
    monkeypatch.setitem(READER_CHOICES, "layout", ("auto", *LAYOUT_TRAITS))


def read_favourite(table, plan, log):
    column = table.columns[plan.columns[0]]
    return Reading(np.where(np.eye(len(column.texts))[column.codes], 1.0, np.nan), column.texts)


def find_favourite(profile):
    headings = enumerate(profile.headings)
    return [Candidate("favourite", [at]) for at, each in headings if "favourite" in each.label]


def add_favourite(monkeypatch, find=None):
    layout = Layout(read_favourite, "one column", lambda n: n == 1, find)
    monkeypatch.setitem(LAYOUTS, "favourite", layout)
    add_words(monkeypatch, "favourite", "each respondent's favourite")


def test_a_layout_is_read_when_asked_for(read, refusal, orders, monkeypatch):
    add_favourite(monkeypatch)
    result = read(DRINKS, layout="favourite", columns="favourite")
    assert (orders(result), list(result.ids)) == (["Tea", "Milk"], ["1", "2"])
    assert "needs one column" in refusal(DRINKS, layout="favourite", columns="2-3")
    assert "No ranking was found" in refusal(DRINKS)


def test_a_layout_with_a_finder_is_found_unasked(read, orders, monkeypatch):
    add_favourite(monkeypatch, find_favourite)
    for options in {}, {"layout": "favourite"}, read(DRINKS).options:
        result = read(DRINKS, **options)
        assert (result.layout, orders(result)) == ("favourite", ["Tea", "Milk"])
    assert read("A,B,C\n1,2,3\n3,1,2\n").layout == "ranks"


def test_two_findings_are_refused_with_advice_for_each(refusal, monkeypatch):
    add_favourite(monkeypatch, find_favourite)
    message = refusal("favourite drink,favourite food\nTea,Pie\nMilk,Egg\n")
    assert "2 possible rankings" in message and message.count("`layout='favourite'`") == 2


def add_format(monkeypatch, new):
    """List a format before the last, which takes any text."""
    monkeypatch.setattr(_formats, "FORMATS", [*FORMATS[:-1], new, FORMATS[-1]])


def test_a_format_of_tables_gets_every_layout(read, refusal, orders, monkeypatch):
    def is_ruled(source, options):
        return source.raw.startswith(b"RULED\n")

    def read_ruled(source, options, conventions, log):
        lines = list(enumerate(source.text(options.encoding).splitlines(), start=1))
        return [make_grid((number, line.split("!")) for number, line in lines[1:])]

    add_format(monkeypatch, Format("A ruled file", is_ruled, read_ruled, TABLE_OPTIONS))
    ranks = "RULED\nA!B!C\n1!2!3\n3!1!2\n"
    assert (orders(read(ranks)), list(read(ranks).lines)) == (["A>B>C", "B>C>A"], [3, 4])
    assert orders(read("RULED\nwinner!loser\nAsh!Elm\nElm!Oak\n")) == ["Ash>Elm", "Elm>Oak"]
    assert "A ruled file takes no `sheet`" in refusal(ranks, sheet=1)


@pytest.mark.parametrize("options", [{}, {"layout": "duel"}])
def test_a_format_of_ballots_names_its_own_layout(read, orders, monkeypatch, options):
    def is_duel(source, options):
        return source.raw.startswith(b"DUEL ")

    def read_duel(source, options, conventions, log):
        counts = np.array(source.text(options.encoding).split()[1:], dtype=float)
        reading = Reading(np.array([[1.0, 2.0], [2.0, 1.0]]), ["A", "B"], weights=counts)
        return Stored(reading, "duel", np.array([1, 1]), Log())

    add_format(monkeypatch, Format("A duel", is_duel, read_duel, (), "duel"))
    add_words(monkeypatch, "duel", "the votes for two sides")
    result = read("DUEL 2 1", **options)
    assert (result.layout, orders(result)) == ("duel", ["A>B", "A>B", "B>A"])
