"""The choice among what the layouts' finders propose, and the checks on the reading.

It fills in only what the user left unset. Only `io._read` imports it.

- `_header`: which rows are titles, headings and footers.
- `_choice`: asks the finders, and takes one candidate or refuses.
- `_planning`: makes the `Plan`, with the ids, the weights and the cells that mean unranked.
- `_direction`: which way scores point, and which columns may be no scores.
- `_checks`: the list of checks on a finished reading, and those that concern one guess.
- `_doubts`: whether a reading accounts for the table, be it guessed, advised or forced.
- `_objections`: what a check may answer, and whether that is a refusal or a warning.
"""
