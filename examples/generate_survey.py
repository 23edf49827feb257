"""
A generated survey
==================

Writes a made-up survey export to the path that it is given: two plans whose customers differ a
little, and a few respondents who answer at random or back to front.
"""

import argparse
import csv

import numpy as np

from sklearn_rankdepth.datasets import make_mixture
from sklearn_rankdepth.models import Mallows

parser = argparse.ArgumentParser()
parser.add_argument("path")
path = parser.parse_args().path

ITEMS = ["Battery", "Price", "Camera", "Screen", "Storage", "Weight", "Brand"]
models = [
    Mallows([2, 1, 3, 4, 5, 6, 7], 0.45),
    Mallows([1, 3, 2, 4, 5, 6, 7], 0.45),
    Mallows([1, 2, 3, 4, 5, 6, 7], 1.0),
    Mallows([7, 6, 5, 4, 3, 2, 1], 0.3),
]
survey = make_mixture(models, [150, 125, 10, 15], random_state=0)
plans = np.array(["Basic", "Premium"])[survey.target % 2]

with open(path, "w", newline="", encoding="utf-8") as stream:
    writer = csv.writer(stream)
    question = "Generated survey: rank what matters in a phone"
    writer.writerow(["Respondent ID", "Plan", *(f"{question} [{item}]" for item in ITEMS)])
    for number, (plan, ranks) in enumerate(zip(plans, survey.data, strict=True), start=1):
        writer.writerow([f"R{number:03}", plan, *ranks])
