"""Trying the remedies of a refusal, so that only those that pass every check are offered."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from .._backend import is_whole
from ._result import RankingData
from ._text._messages import RankingFileError, Remedy, parts_of, quote_all, refusal

# Each trial reads the whole table, so a refusal makes no more than so many.
_MOST_TRIALS = 16
# A message offers no more readings than a user will weigh.
MOST_OFFERS = 4
# A remedy may lead to another refusal, whose remedies are then tried together with it.
_MOST_STEPS = 3

# A remedy that names a layout may be followed by only one more.
_STEPS_WITH_A_LAYOUT = 2


def with_tried_advice(
    error: RankingFileError, read: Callable[[dict[str, Any]], RankingData]
) -> RankingFileError:
    """Give the same refusal with the remedies that work. `read` takes the options to add."""
    _, _, cause, remedies = parts_of(error)
    trials = _Trials(read)
    working = (offer for remedy in remedies for offer in trials.working(remedy, _MOST_STEPS))
    # A remedy that needs no other is likelier. Among equals, the finders' order holds.
    offers = sorted(islice(working, MOST_OFFERS), key=lambda offer: offer.steps)
    if not offers and error._otherwise:
        cause = "\n".join([cause, *trials.objections[:1], error._otherwise])
    return refusal(cause, *offers, line=error.line)


class _Trials:
    """Reads the file under each set of options once, up to a bound on the work."""

    def __init__(self, read: Callable[[dict[str, Any]], RankingData]) -> None:
        self._read = read
        self._tried: list[dict[str, Any]] = []
        self.objections: list[str] = []  # Why readings failed for which nothing could be done.

    def working(self, remedy: Remedy, steps: int) -> Iterator[Remedy]:
        if not steps or remedy.options in self._tried or len(self._tried) == _MOST_TRIALS:
            return
        self._tried.append(remedy.options)
        try:
            result = self._read(remedy.options)
        except RankingFileError as error:
            _, _, cause, further = parts_of(error)
            if not further:
                self.objections.append(f"The likeliest reading does not fit. {cause}")
            if "layout" in remedy.options:
                # With enough cells and rows left out, even a wrong layout would seem to work.
                steps = min(steps, _STEPS_WITH_A_LAYOUT)
                further = tuple(each for each in further if "bad_rows" not in each.options)
            elif _leaves_out(remedy):
                # What was left out under one layout may be a good answer under the next.
                further = tuple(each for each in further if "layout" not in each.options)
            for each in further:
                yield from self.working(_both(remedy, each), steps - 1)
        else:
            if not (_leaves_out(remedy) and result.n_dropped > result.sample_weight.sum()):
                yield remedy._replace(outcome=_describe(result))


def _leaves_out(remedy: Remedy) -> bool:
    return any(remedy.options.get("unranked_codes", ())) or "bad_rows" in remedy.options


def _both(first: Remedy, second: Remedy) -> Remedy:
    condition = f"{first.condition}, and {second.condition[0].lower()}{second.condition[1:]}"
    return Remedy(condition, first.options | second.options, steps=first.steps + 1)


def _describe(result: RankingData) -> str:
    weights, names = result.sample_weight, result.feature_names
    n_rankings = int(weights.sum()) if is_whole(weights) else len(weights)
    rankings = "1 ranking" if n_rankings == 1 else f"{n_rankings:,} rankings"
    return f"{rankings} of {quote_all(names, 3)}"
