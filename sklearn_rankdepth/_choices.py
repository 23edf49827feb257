"""The words that options take.

They stand apart from the code behind them so that the command can list and check them without
importing NumPy. A test checks that each has its code, and that no code lacks its word.
"""

from typing import NamedTuple

METRIC_NAMES = ("kendall", "footrule", "hamming", "spearman", "cayley", "ulam", "rbo")
TRIMMING_NAMES = ("auto", "transitive")
AGGREGATOR_NAMES = ("exact", "borda", "strength")
UNRANKED_NAMES = ("raise", "last", "ignore")
TIES_NAMES = ("half", "ignore")


class LayoutTraits(NamedTuple):
    """What a layout says of the rankings that were read from it."""

    description: str  # It follows the words "read as".
    scores: bool = False  # The ranks were made from scores, of which some may be missing.
    ballots: bool = False  # Every voter was offered every item, so an absent one is last.
    listed: bool = False  # The items come in the order of a form or a ballot paper.
    tallied: bool = False  # A line stands for any number of voters, who have no ids.
    battles: bool = False  # Each ranking is a win, a loss or a tie between two items.


LAYOUT_TRAITS = {
    "ranks": LayoutTraits("a column of ranks for each item", listed=True),
    "scores": LayoutTraits("a column of scores for each item, higher being better", scores=True),
    "orderings": LayoutTraits("a column for each position"),
    "delimited": LayoutTraits("one cell for each ranking"),
    "long": LayoutTraits("a row for each respondent and item"),
    "long-scores": LayoutTraits("a row for each scored item, higher being better", scores=True),
    "battles": LayoutTraits("battles of two items", battles=True),
    "win-matrix": LayoutTraits("a table of each row's wins over each column", battles=True),
    "pick-one": LayoutTraits("the best of a few items"),
    "slots": LayoutTraits("a few items shown in slots, each with its rank"),
    "slot-scores": LayoutTraits("a few items shown in slots, each with its score"),
    "best-worst": LayoutTraits("the best and the worst of a few items"),
    "marks": LayoutTraits("a column of marks for each item and rank", ballots=True, listed=True),
    "preflib": LayoutTraits("PrefLib orders", listed=True, tallied=True),
    "blt": LayoutTraits("BLT ballots", ballots=True, listed=True, tallied=True),
    "debian": LayoutTraits("a Debian tally sheet", ballots=True, listed=True),
}

READER_CHOICES = {
    "layout": ("auto", *LAYOUT_TRAITS),
    "duplicates": ("first", "raise"),
    "overvotes": ("tie", "skip", "truncate", "raise"),
    "repeats": ("raise", "mean", "median"),
    "bad_rows": ("raise", "drop"),
}
