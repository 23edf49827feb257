"""``trim="auto"``."""

from dataclasses import replace

import numpy as np

from ..._backend import Sample, Summary, weighted_mean
from ..._camps import Camps, find_blocs, subsample
from ._rule import Cut, Trimming


class Automatic(Trimming):
    """Set aside the groups that stand clearly apart from the main population, if any do."""

    def cut(self, sample: Sample, summary: Summary) -> Cut:
        camps = Camps(*subsample(sample, summary.rule.unranked))
        classifier = find_blocs(camps)
        labels = sample.keep(sample.map(classifier.labels, classifier.row_cost))
        # A group just under half of the subsample may be half of the sample.
        if weighted_mean(sample, labels < classifier.n_blocs) >= 0.5:
            classifier = replace(classifier, clusters=classifier.clusters[:0], pushed=())
            labels = np.zeros_like(labels)
        return Cut(labels, classifier.n_blocs, classifier, camps=camps)
