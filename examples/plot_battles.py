"""
From battles to a leaderboard
=============================

Thirty simulated judges compare eight models on 40 prompts, two at a time. Four of the judges can't
be trusted: one guesses, one has the scale upside down, one always picks the left side, and one
always says "tie". We find them from the votes alone, and rank the models without them.
"""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sklearn_rankdepth import rater_depth
from sklearn_rankdepth.consensus import strengths
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.plot import RaterDepthDisplay

# %%
# The votes. Model A is truly the best, H the worst, and C and D are equal. Each prompt suits some
# models better than others. Some judges do far more work than others, and the last has only three
# battles.

rng = np.random.default_rng(0)
models = np.array([f"Model {letter}" for letter in "ABCDEFGH"])
quality = np.array([1.5, 1.1, 0.45, 0.45, -0.2, -0.6, -1.1, -1.6])
workloads = [600, 1500, 600, 600, *rng.integers(40, 300, 25), 3]
judge = np.repeat(np.arange(1, 31), workloads)
left, right = rng.random((len(judge), 8)).argsort(axis=1)[:, :2].T

prompt = rng.integers(40, size=len(judge))
on_prompt = quality + rng.normal(0, 0.5, (40, 8))

seen = on_prompt[prompt, left] - on_prompt[prompt, right] + rng.logistic(size=len(judge))
seen = np.select(
    [judge == 1, judge == 2, judge == 3, judge == 4],
    [rng.logistic(size=len(judge)), -seen, 1, 0],
    default=seen,
)
votes = pd.DataFrame(
    {
        "judge": [f"Judge {number}" for number in judge],
        "prompt": prompt,
        "left": models[left],
        "right": models[right],
        "winner": np.select([seen > 0.3, seen < -0.3], ["left", "right"], default="tie"),
    }
)
print(votes.sample(3, random_state=0))

# %%
# Each battle becomes a ranking of two models. The other six were not on offer, so they are
# not compared: ``unranked="ignore"``.

X = read_rankings(votes, as_frame=True).data
judges = rater_depth(X, votes["judge"], tasks=votes["prompt"], unranked="ignore")
print("No better than chance:", ", ".join(judges.raters[judges.unreliable]))
print("Contrary:", ", ".join(judges.raters[judges.contrary]))

# %%
# The weights silence those four. With ``raters`` and ``tasks``, the intervals say what other judges
# might have found on other prompts.

units = {"raters": votes["judge"], "tasks": votes["prompt"]}
everyone = strengths(X, unranked="ignore", **units)
board = strengths(X, unranked="ignore", sample_weight=judges.sample_weight, **units)
order, ahead = np.argsort(board.ranks), board.ahead()
print("Leaderboard:", ", ".join(board.ordering))
for upper, lower in pairwise(order):
    if not ahead[upper, lower]:
        print(f"{board.items[upper]} and {board.items[lower]} can't be told apart")

figure, (first, second) = plt.subplots(1, 2, figsize=(11, 6), layout="constrained")
RaterDepthDisplay(judges).plot(first)
for shift, found, name in (-0.15, everyone, "All judges alike"), (0.15, board, "Weighted"):
    margins = np.abs([found.low, found.high] - found.scores)[:, order]
    second.errorbar(found.scores[order], np.arange(8) + shift, xerr=margins, fmt="o", label=name)
second.set_yticks(range(8), board.ordering)
second.set(xlabel="Strength, with its 95% interval", ylim=(7.5, -0.5))
second.legend()
plt.show()
