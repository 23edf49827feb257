"""What the layouts' finders share, and the choice among their findings.

It fills in only what the user left unset. The finders themselves are in `_layouts`.

Below the layouts, which may import them:

- `_header`: which rows are titles, headings and footers.
- `_profile`: a sample of the table for finders to look at, and the `Candidate` that they propose.
- `_numbers`: which columns of numbers belong together.

Above the layouts, and imported only by `io._read`:

- `_choice`: asks the finders, and takes one candidate or refuses.
- `_planning`: makes the `Plan`, with the ids, the weights and the cells that mean unranked.
- `_direction`: which way scores point, and which columns may be no scores.
- `_checks`: looks in the result for signs that a guess was wrong.
- `_doubts`: whether a reading accounts for the table, be it guessed, advised or forced.

This file imports nothing, since that would make the layouts import the modules above them.
"""
