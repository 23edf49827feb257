"""Text to rows of cells."""

import csv
from io import StringIO
from typing import Any


def split_text(text: str, options: Any, notes: Any) -> Any:
    return list(csv.reader(StringIO(text)))
