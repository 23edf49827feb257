"""Cells to ranks: the code that `RankingEncoder` and `io.read_rankings` share."""
