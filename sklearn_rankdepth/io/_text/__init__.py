"""The text of cells to ranks: what `RankingEncoder` and `read_rankings` share."""
