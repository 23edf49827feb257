"""What the wording of a heading suggests about its column."""

import re

from .._parsing.cells import key

_PERSON = (
    "respondent|response|participant|voter|ballot|user|subject|judge|rater|assessor|person"
    "|panell?ist|record|submission|case|student|reviewer|expert|customer|ranker|annotator"
)
ID = re.compile(rf"^(?:(?:{_PERSON}) ?(?:id|no|number)|id|uuid|cast vote record|cvr ?number)$")
PERSON = re.compile(rf"^(?:{_PERSON})$")
NUMBERED_PERSON = re.compile(rf"^(?:{_PERSON}|taster) ?(?:\d+|[a-z])$")
LIKE_ID = re.compile(r"\bid$|^(?:name|full name|e ?mail|email address|username|#|no|nr)$")
INDEX = re.compile(r"^(?:|index|idx|row|row ?(?:number|no|id|names?)|#|no|nr|unnamed: \d+)$")
COUNT = re.compile(
    r"^(?:counts?|n|freq|frequency|votes|voters|ballots|multiplicity|sample weights?"
    r"|(?:n|num|number|no)(?: of)? (?:votes|voters|ballots|respondents|responses|people))$"
)
WEIGHT = re.compile(r"\bweights?$|^(?:wt|wgt|w)$")
BACKGROUND = re.compile(
    r"^(?:age|gender|sex|group|wave|round|year|region|cohort|cluster|condition|class|label|status"
    r"|progress|finished|duration.*|precinct|district|ward|timestamp|date|time|comments?|notes?"
    r"|remarks?|feedback|team|trial|seed|fold|run|session|site|batch|arm|treatment)$"
)
# Headings that describe the respondent in some files, and name an item in others.
ALSO_ITEM = re.compile(
    r"^(?:age|condition|class|status|progress|duration|time|feedback|weight|team|run|site)$"
)
FREE_TEXT = re.compile(r"please specify|\btext$|^comments?$")
RANKING = re.compile(r"rank|\border|prefer|priorit|\brang|\bclassement|reihenfolge|\bballot$")
RANK = re.compile(r"rank|\b(?:position|pos|place|order|preference|pref|priority|rang)\b")
SCORE = re.compile(r"\b(?:scores?|ratings?|rate|points|stars|utility)\b")
ITEM = re.compile(
    r"\b(?:item|option|candidate|alternative|choice|product|object|feature|variable|film|movie)"
)
ONE_IS_WORST = re.compile(
    r"\b1\)? ?(?:=|:|-|\(|being|is|as|for|means) ?(?:the |your )?(?:least|worst|lowest|last)"
)
WORST = re.compile(r"\b(?:worst|least|last|bottom)\b")
CHECKBOXES = re.compile(r"all that apply|(?:select|check|tick|choose) all")


def says(pattern: re.Pattern[str], label: str | None) -> bool:
    """Look for `pattern` in a heading, whatever its case and however it joins its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", label or "")
    return bool(pattern.search(key(spaced)))


def names_rows(label: str) -> bool:
    """Whether a heading is that of an id or an index."""
    return says(ID, label) or says(INDEX, label) or says(PERSON, label)
