"""`RankingReport`."""

import os
import re
import shutil
from copy import deepcopy
from typing import Any

from .._utils import same_file, write_all
from ._analysis import Analysis
from ._columns import without_rows_lacking
from ._csv import render_csv
from ._design import Design
from ._document import Document
from ._findings import findings
from ._input import check_settings, load_survey
from ._page import in_frame, render_html
from ._pictures import pictures, spreads
from ._sections import document
from ._sections._warnings import warnings_for
from ._text import render_text
from ._wording import EMAIL, Wording, without_isolates

# A consensus of up to this many items is shown whole, and a longer one by its leading items.
_WHOLE_CONSENSUS = 100
_LEADING_IN_TEXT = 30
_NOTES_IN_TEXT, _NOTES_IN_HTML = 10, 100
_NARROWEST, _WIDEST = 40, 100
# The estimators name this option without the backticks that mark one.
_TRIM = re.compile(r"(?<!`)trim=(?:'\w+'|\d+(?:\.\d+)?)")


class RankingReport:
    """Analyse a set of rankings as the ``rankdepth`` command does.

    The report gives the consensus with everyone counted, how sure it is, whether a bloc moves
    it, who stands out, and whether groups differ. Print it, show it in a notebook, or take it
    as a dictionary. The same input gives the same report. See :doc:`/command`.

    Parameters
    ----------
    source : path, file, DataFrame, array-like, sparse array or RankingData
        A path, an open file or a data frame is read by
        :func:`~sklearn_rankdepth.io.read_rankings`, whose result is also taken. An array has a
        row for each ranking and a column for each item, and smaller is preferred.
    group : str or array-like of shape (n_rankings,), default=None
        A column's name, or a label for each ranking. The report tests whether the groups differ.
    rater : str or array-like of shape (n_rankings,), default=None
        Who gave each ranking, where one person or model gave several. The report judges the
        raters, and its intervals and tests allow for each rater's own taste.
    task : str or array-like of shape (n_rankings,), default=None
        The prompt, scene or data set of each ranking, where several share one. Intervals and
        tests allow for what each task favours, and raters are compared on the same task. Fewer
        than six raters, or tasks, can't speak for others, so the claims are then about those few.
    covariates : list of str, DataFrame or dict, default=None
        Columns by name, or their values. Each is tested with the others allowed for, as by
        :func:`~sklearn_rankdepth.covariate_test`.
    features : list of str or dict, default=None
        For each feature of the items, such as an answer's length, a column for each side or
        slot; or a dict, as :func:`~sklearn_rankdepth.consensus.strengths` takes. The order is
        then by the strengths net of them.
    metric : str or metric object, default="kendall"
        The distance between rankings.
    trim : float, "auto" or "transitive", default=0
        What the consensus sets aside, as in :class:`~sklearn_rankdepth.DepthTrimmingMedian`.
    ties : {"ignore", "half"}, default="ignore"
        Whether a pair that a ranking ties is left out of its depth, or counts half.
    unranked : {"auto", "last", "ignore", "raise"}, default="auto"
        What an absent item means. "auto" is "ignore" where it was not offered, as in battles,
        and otherwise "last".
    aggregator : {"auto", "exact", "borda", "strength"}, default="auto"
        How the items are ordered. "auto" is "strength" where an absent item was not offered,
        and otherwise "exact", the median under `metric`.
    sample_weight : array-like of shape (n_rankings,), default=None
        Weights for the rows of an array. A file or a data frame takes ``weight_column``.
    n_jobs : int, default=None
        The number of workers; -1 is all the cores.
    verbose : int, default=0
        From 1 up, long steps show a progress bar.
    **read_options : dict
        Options of :func:`~sklearn_rankdepth.io.read_rankings`, such as ``columns``.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.
    - Kendall and Babington Smith (1939). The problem of m rankings. Annals of Mathematical
      Statistics 10.

    Examples
    --------
    >>> import pandas as pd
    >>> answers = pd.DataFrame([[2, 1, 3]] * 7 + [[1, 2, 3]] * 4, columns=["Tea", "Milk", "Juice"])
    >>> found = RankingReport(answers).to_dict()
    >>> found["consensus"], found["head_to_head_winner"], found["warnings"]
    (['Milk', 'Tea', 'Juice'], 'Milk', [])
    """

    # Whether the sentences speak of the command's flags, in place of arguments.
    _in_flags = False

    def __init__(
        self,
        source: Any,
        *,
        group: Any = None,
        rater: Any = None,
        task: Any = None,
        covariates: Any = None,
        features: Any = None,
        metric: Any = "kendall",
        trim: float | str = 0,
        ties: str = "ignore",
        unranked: str = "auto",
        aggregator: str = "auto",
        sample_weight: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        **read_options: Any,
    ) -> None:
        columns = [group, rater, task, covariates, features]
        survey = load_survey(source, sample_weight, read_options, verbose, columns)
        survey = without_rows_lacking(survey, features)
        settings = check_settings(
            survey,
            metric=metric,
            trim=trim,
            ties=ties,
            unranked=unranked,
            aggregator=aggregator,
            n_jobs=n_jobs,
            verbose=verbose,
        )
        design = Design.of(survey, group, rater, task, covariates, features)
        self._analysis = Analysis(design, settings)
        self._findings = findings(self._analysis)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A report that an earlier release stored is made again from its data and settings."""
        self.__dict__.update(state)
        old = vars(self._analysis)
        if "design" not in old:
            design = Design(
                old["survey"],
                groups=old["groups"],
                raters=old["raters"],
                covariates=old.get("covariates", []),
                features=old.get("features"),
            )
            for note in old["limits"]:
                if "taken for no answer" in note:
                    design.log.assumed(note)
            self._analysis = Analysis(design, old["settings"])
            self._findings = findings(self._analysis)

    def to_dict(self) -> dict[str, Any]:
        """Give the findings as plain data, which is what ``rankdepth --json`` prints.

        Returns
        -------
        dict
            The keys are listed in :doc:`/command`.
        """
        found, say = deepcopy(self._findings), self._wording()
        found["warnings"] = [without_isolates(text) for text in self._warnings(say)]
        for note in found["notes"]:
            note["message"] = say.spelled(note["message"])
        return found

    def to_text(self) -> str:
        """Give the report as the command prints it, and as ``print`` shows it.

        Returns
        -------
        str
            Plain text with no plots, as wide as the terminal and at most 100 columns.
        """
        whole = len(self._findings["items"]) <= _WHOLE_CONSENSUS
        most_items = _WHOLE_CONSENSUS if whole else _LEADING_IN_TEXT
        width = min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, _NARROWEST), _WIDEST)
        return render_text(self._document(most_items, _NOTES_IN_TEXT), width)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give the report as one self-contained page. This needs matplotlib.

        Parameters
        ----------
        path : str or path-like, default=None
            A file to write the page to as well.

        Returns
        -------
        str
            The page, with its plots inside it and no scripts.
        """
        return self._written(self._page(self._pictures()), path)

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give each row's depth, and whether it is an outlier or was trimmed.

        Parameters
        ----------
        path : str or path-like, default=None
            A file to write the table to as well.

        Returns
        -------
        str
            CSV with the columns ``id``, ``depth``, ``outlier``, ``trimmed``, ``weight`` and
            ``line``.
        """
        return self._written(render_csv(self._analysis), path)

    def _page(self, plots: dict[str, str]) -> str:
        shares = spreads(self._analysis, _WHOLE_CONSENSUS)
        return render_html(self._document(_WHOLE_CONSENSUS, _NOTES_IN_HTML, shares), plots)

    def _pictures(self) -> dict[str, str]:
        covariates = self._findings["covariates"]
        return pictures(self._analysis, covariates[0]["name"] if covariates else None)

    def _document(self, most_items: int, most_notes: int, shares: Any = None) -> Document:
        say = self._wording()
        return document(self._findings, say, self._warnings(say), most_items, most_notes, shares)

    def _wording(self) -> Wording:
        """Email addresses are shown only if the user asked for their column as the ids."""
        survey = self._analysis.survey
        ids = [self._findings["reading"]["id"], *(m["id"] for m in self._findings["panel"] or ())]
        ids += [name for entry in self._findings["least_deep"] for name in entry["ids"]]
        hide = not survey.ids_named and any(EMAIL.search(str(name)) for name in ids)
        return Wording(self._findings, self._in_flags, hide)

    def _warnings(self, say: Wording) -> list[str]:
        """Doubts about the reading come first, since all else rests on it."""
        passed_on = [_TRIM.sub(r"`\g<0>`", text) for text in self._analysis.warnings]
        return [*map(say.message, passed_on), *warnings_for(self._findings, say)]

    def _written(self, text: str, path: str | os.PathLike[str] | None) -> str:
        if path is None:
            return text
        if (source := self._analysis.survey.path) and same_file(path, source):
            raise ValueError(f"{path} is the file that the report read. Choose another name.")
        write_all({path: text})
        return text

    def _repr_html_(self) -> str:
        try:
            plots = self._pictures()
        except ImportError:  # A notebook without matplotlib still gets the rest.
            plots = {}
        return in_frame(self._page(plots))

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        found = self._findings
        return (
            f"<RankingReport of {found['n_rankings']:,} rankings of {len(found['items']):,} items>"
        )
