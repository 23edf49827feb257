"""``trim="auto"``."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._backend import Sample, Summary, weighted_mean
from ..._camps import BlocClassifier, Camps, characterise, find_blocs, subsample
from ..._likelihood import grow
from ..._typing import Array, Rows
from ._rule import Cut, Trimming


class Automatic(Trimming):
    """Set aside the groups that stand clearly apart from the main population, if any do."""

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        items, voters = subsample(sample, summary.rule.unranked)
        camps = Camps(voters, grow(voters))
        classifier = find_blocs(camps, items)
        key = sample.keep(sample.map(partial(_group_keys, classifier), classifier.row_cost))
        # A group just under half of the subsample may be half of the sample.
        if weighted_mean(sample, key < 1) >= 0.5:
            classifier = replace(classifier, clusters=classifier.clusters[:0], pushed=())
            key = np.ones_like(key)
        return Cut(key, 1.0, classifier, blocs=tuple(characterise(classifier, camps)))


def _group_keys(classifier: BlocClassifier, X: Rows) -> Array:
    return (classifier.labels(X) + 1) / (classifier.n_blocs + 1)
