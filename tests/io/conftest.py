import pytest

from sklearn_rankdepth.io import RankingFileError, read_rankings


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as a file."""
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="file.csv", **options):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rankings(path, **options)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """Give the message with which a file is refused."""

    def refusal(content, **options):
        with pytest.raises(RankingFileError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def orders():
    """Spell each row of a result as, for instance, "A>B=C"."""

    def orders(result):
        spelled = []
        for row in result.data.tolist():
            ranked = sorted(
                (r, n) for r, n in zip(row, result.feature_names, strict=True) if r == r
            )
            ranks = sorted({rank for rank, _ in ranked})
            spelled.append(">".join("=".join(n for r, n in ranked if r == rank) for rank in ranks))
        return spelled

    return orders
