"""What the command says must be true, and must work when typed."""

import re
import shlex

import pytest

from sklearn_rankdepth._cli import main
from sklearn_rankdepth._cli._wording import percent


@pytest.mark.parametrize("cell", ["-x", "-500", "no idea", "it's"])
def test_suggested_code_works_when_typed(tmp_path, capsys, cell):
    path = tmp_path / "ranks.csv"
    path.write_text(f"A,B,C\n1,2,3\n2,1,3\n1,2,{cell}\n")
    assert main([str(path)]) == 2
    remedy = re.search("`(--unranked-codes[^`]*)`", capsys.readouterr().err)[1]
    assert main([str(path), *shlex.split(remedy)]) == 0


def test_shares_are_not_rounded_to_none_or_all():
    shown = [percent(share) for share in (0, 0.001, 0.5, 0.999, 1 - 1e-16)]
    assert shown == ["0%", "under 1%", "50%", "over 99%", "100%"]
