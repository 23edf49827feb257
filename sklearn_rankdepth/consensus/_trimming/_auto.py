"""``trim="auto"``.

A mixture of camps is fitted, and a minority that stands clearly apart from the rest is marked, as
are the voters who push one item. The same is done on four random halves of the voters. Only the
rankings that all five fits mark are set aside.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from ..._backend import Sample, Summary, weighted_mean
from ..._camps import BlocClassifier, Camps, find_blocs, halves, subsample
from ._rule import Cut, Trimming

# The voters are halved this many times. With one halving, twice as many honest populations lose
# their winner; with three, more blocs get through.
_HALVINGS = 2


class Automatic(Trimming):
    """Set aside the groups that stand clearly apart from the main population, if any do."""

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        camps = Camps(*subsample(sample, summary))
        classifier = _repeatable(find_blocs(camps), camps)
        labels = sample.keep(sample.map(classifier.labels, classifier.row_cost))
        # A group just under half of the subsample may be half of the sample.
        if weighted_mean(sample, labels < classifier.n_blocs) >= 0.5:
            classifier, labels = classifier.without_blocs(), np.zeros_like(labels)
        return Cut(labels, classifier.n_blocs, classifier, camps=camps)


def _repeatable(classifier: BlocClassifier, camps: Camps) -> BlocClassifier:
    voters, rng = camps.voters, np.random.default_rng(0)
    labels = classifier.labels_of(voters.rows)
    marked = labels < classifier.n_blocs
    for half in chain.from_iterable(halves(voters, labels, rng) for _ in range(_HALVINGS)):
        if not marked.any():
            break
        witness = find_blocs(Camps(camps.items, half))
        marked &= witness.labels_of(voters.rows) < witness.n_blocs
        classifier = replace(classifier, witnesses=(*classifier.witnesses, witness))
    return classifier if marked.any() else classifier.without_blocs()
