"""What the wording of a heading suggests about its column."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import takewhile
from operator import and_
from typing import NamedTuple

from ._cells import ORDINAL_SUFFIX, ORDINALS, PLACE_WORD, PLAIN_MARKS, key

_PERSON = (
    "respondent|response|participant|voter|ballot|user|subject|judge|rater|assessor|person"
    "|panell?ist|record|submission|case|student|reviewer|expert|customer|ranker|annotator"
)
ID = re.compile(rf"^(?:(?:{_PERSON}) ?(?:id|no|number)|id|uuid|cast vote record|cvr ?number)$")
PERSON = re.compile(rf"^(?:{_PERSON})$")
NUMBERED_PERSON = re.compile(
    rf"^(?:{_PERSON}|taster|member|juror|faculty|worker|labell?er) ?(?:\d+|[a-z])$"
)
LIKE_ID = re.compile(r"\bid$|^(?:name|full name|e ?mail|email address|username|#|no|nr)$")
NUMBERING = re.compile(r"\w id$")
INDEX = re.compile(r"^(?:|index|idx|row|row ?(?:number|no|id|names?)|#|no|nr|unnamed: \d+)$")
COUNT = re.compile(
    r"^(?:counts?|n|freq|frequency|votes|voters|ballots|multiplicity|sample weights?"
    r"|(?:n|num|number|no)(?: of)? (?:votes|voters|ballots|respondents|responses|people))$"
)
WEIGHT = re.compile(r"\bweights?$|^(?:wt|wgt|w)$")
BACKGROUND = re.compile(
    r"^(?:age|gender|sex|group|wave|round|year|region|cohort|cluster|condition|class|label|status"
    r"|progress|finished|duration.*|precinct|district|ward|timestamp|date|time|comments?|notes?"
    r"|(?:start|end|recorded) ?(?:date|time)|.*(?:latitude|longitude)|ip ?address"
    r"|remarks?|feedback|team|trial|seed|fold|run|session|site|batch|arm|treatment)$"
)
# Headings that describe the respondent in some files, and name an item in others.
ALSO_ITEM = re.compile(
    r"^(?:age|condition|class|status|progress|duration|time|feedback|weight|team|run|site)$"
)
FREE_TEXT = re.compile(r"please specify|\btext$|^comments?$")
RANKING = re.compile(
    r"rank|\border(?! to\b)|prefer|priorit|\brang|\bclassement|reihenfolge|\bballot$"
)
RANK = re.compile(r"rank|\b(?:position|pos|place|order|preference|pref|priority|rang)\b")
SCORE = re.compile(r"\b(?:scores?|ratings?|rate|points|stars|utility)(?:\b|\d)")
ITEM = re.compile(
    r"\b(?:item|option|candidate|alternative|choice|product|object|feature|variable|film|movie)"
    r"|\b(?:model|classifier|method|algorithm|system|gene|country|driver|player|athlete)s?\b"
)
MODEL = re.compile(r"\b(?:model|classifier|method|algorithm|system)s?\b")
ONE_IS_WORST = re.compile(
    r"\b1\)? ?(?:=|:|-|\(|being|is|as|for|means) ?(?:the |your )?(?:least|worst|lowest|last)"
)
BEST = re.compile(r"\b(?:best|most|top|pos)\b")
WORST = re.compile(r"\b(?:worst|least|last|bottom|neg)\b")
LIST = re.compile(
    r"\b(?:votes?|choices|top ?\d+|top (?:two|three|five|ten)|lists?|results|fav\w*)\b"
)

# Leaderboards and long tables.
TASK = re.compile(r"^(?:data ?set|task|benchmark|query|race|contest|problem)(?: name)?$")
ROUND = re.compile(r"\b(?:round|trial|session|wave|task|set|screen|prompt|block|page|visit)\b")
QUESTION = re.compile(r"^q$|question|criteri|contest|office|attribute|aspect|dimension|category")
HIGHER_IS_BETTER = re.compile(
    r"^(?!.*(?:error|loss|time|↓)).*(?:\b(?:acc|accuracy|f1|em|exact match|bleu|rouge|ndcg|m?rr|auc"
    r"|precision|recall|win ?rate|goals|higher is better)\b|[↑⬆])"
)
LOWER_IS_BETTER = re.compile(r"[↓⬇]|\\downarrow|\b(?:lower|smaller|less)\W+(?:is |the )?better")
# Less of these is usually better, though only a heading that says so is obeyed.
COST = re.compile(r"\b(?:errors?|loss|latency|cost|price|perplexity|ppl|[wc]er|r?mse|mae)\b")
SPREAD = re.compile(
    r"\b(?:std ?(?:err|error|dev)|stdev|standard (?:error|deviation)|9\d ?% ci)\b|^std$|±"
    r"|\b(?:lower|upper) (?:bound|ci)\b|\bci (?:low|high|lower|upper)\b|[a-z] q(?:025|975)$"
)
# These name a spread only beside the heading that they add to, as SE is also Sweden.
SHORT_SPREAD = re.compile(
    r"\b(?:se|sem|sd|std|ci|err|var|variance)\b(?: (?:low|high|lower|upper)\b)?"
)
SUMMARY = re.compile(
    r"\b(?:mean|average|avg|median|overall|totals?|sum|aggregate)\b|^(?:rank|ranking|score|elo)$"
)
ABOUT_ITEM = re.compile(
    r"^#? ?(?:(?:n|num|number of|model) )?(?:param(?:eter)?s?|flops|size|year|date|likes|downloads"
    r"|(?:avg|average|mean) (?:tokens|len|length)"
    r"|context (?:length|window)|rank|position|place)\b(?: ?\(.*\))?$"
)

# Battles.
SIDES = (
    ("left", "right"),
    ("a", "b"),
    ("x", "y"),
    ("1", "2"),
    ("first", "second"),
    ("home", "away"),
    ("home", "visitor"),
    ("white", "black"),
    ("red", "blue"),
)
WINNER = re.compile(r"(?<!not )\b(?:winner|winning|win|won|chosen|preferred|selected|better)\b")
LOSER = re.compile(
    r"\b(?:loser|losing|lose|loss|lost|rejected|dispreferred|worse|defeated"
    r"|not (?:chosen|preferred|selected))\b"
)
TIE = re.compile(r"\b(?:ties?|tied|draws?|drawn)\b")
COUNTS_WINS = re.compile(r"\b(?:wins?|winner|won)(?:\b|\d)")
# Only headings of up to 40 characters match: a longer one is a survey's question.
OUTCOME = re.compile(
    r"^(?=.{,40}$).*\b(?:winner|wins?|won|loser|results?|outcome|verdict|chosen|choice|selected|prefer(?:red|ence)?"
    r"|better|best|vote|label|judge?ment|decision|ftr)\b"
)
CHANCE = re.compile(r"\b(?:p|prob|probability|chance|win ?rate)\b")
SLOT = re.compile(
    r"\b(?:item|system|model|player|team|product|sample|stimulus|image|left|right|home|away|from|to"
    r"|source|target|origin|destination|white|black)(?:\b|\d)"
)

# The phrase is a heading or a part of one. In a sentence it may tell how a ranking was asked for.
DISPLAY_ORDER = re.compile(
    r"(?:^(?:\w+ )?|[-:] )(?:(?:display|presentation|viewing|random(?:i[sz](?:ed|ation))?) order"
    r"|order (?:shown|presented|displayed|of presentation))(?: ?[-:\[\d]|$)"
)
CHECKBOXES = re.compile(r"all that apply|(?:select|check|tick|choose|mark) (?:all|any)")
_ORDINAL = rf"(?:\d{{1,5}}{ORDINAL_SUFFIX}|{'|'.join(ORDINALS)}|top(?= (?:choice|pick)))"
_PLACE = re.compile(
    rf"^(?P<alone>{_ORDINAL})$|\b(?P<ordinal>{_ORDINAL}) ?(?:{PLACE_WORD}|best|favou?rite|most)\b"
    rf"|\b(?:place|pos|position) ?#?(?P<position>\d{{1,5}})\b"
    rf"|(?:{PLACE_WORD}|\btop|\br|^#) ?#?(?P<vague>\d{{1,5}})\b"
    rf"|\b(?P<before>\d{{1,5}}) {PLACE_WORD}"
)
BRACKETED = re.compile(r"([^\[]*?) ?\[(.+)\]")
DASH = re.compile(r" [-–] |(?<=[?.:])[-–]|(?<=[?]) ")

# Only the start of a heading is searched, since a misread file may have one of any length.
_HEADING_LENGTH = 1000
# Even the name of a model with its size, date and settings has no more words than this.
_NAME_WORDS = 8


@lru_cache(maxsize=2**14)
def says(pattern: re.Pattern[str], label: str | None) -> bool:
    """Look for `pattern` in a heading, whatever its case and however it joins its words."""
    return bool(pattern.search(_with_spaces(label or "")))


@lru_cache(maxsize=2**12)
def _with_spaces(label: str) -> str:
    return key(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", label[:_HEADING_LENGTH]))


@lru_cache(maxsize=2**12)
def words_of(label: str) -> tuple[str, ...]:
    """Split a heading into words and numbers: `system1Id` into system, 1 and id."""
    return tuple(re.findall(r"\d+|[^\W\d]+", _with_spaces(label)))


def own_words(labels: list[str]) -> list[tuple[str, ...]]:
    """Give the words of each heading that not all of them have: 1 and 2 of T1_a1 and T1_a2."""
    counts = [Counter(words_of(label)) for label in labels]
    shared = reduce(and_, counts)
    return [tuple((count - shared).elements()) for count in counts]


def is_sentence(text: str) -> bool:
    """Whether a cell reads as an answer or a prompt does, and not as a name."""
    n_words = len(text.split())
    return n_words > _NAME_WORDS or (n_words > 2 and text.rstrip()[-1] in ".?!")


def names_rows(label: str) -> bool:
    """Whether a heading is that of an id or an index."""
    return says(ID, label) or says(INDEX, label) or says(PERSON, label)


def words_besides(pattern: re.Pattern[str], label: str) -> frozenset[str]:
    """Give the words of a heading other than those that `pattern` finds."""
    return frozenset(words_of(pattern.sub(" ", _with_spaces(label))))


class Place(NamedTuple):
    """A heading that names a position. `Rank 1` is not `certain`: it may be item 1's rank."""

    template: str
    position: int
    certain: bool


@lru_cache(maxsize=2**12)
def place_of(label: str) -> Place | None:
    """Read headings such as `1st choice`, `Position 2` and `rank_3`."""
    text = re.sub(r"[_.]", " ", key(label)).strip()
    match = _PLACE.search(text)
    if match is None or match.lastgroup is None:
        return None
    word = match[match.lastgroup]
    position = ORDINALS.get(word) or int(re.sub(r"\D", "", word) or 1)
    template = text[: match.start(match.lastgroup)] + "#"
    template += re.sub(r"\d+", "#", text[match.end(match.lastgroup) :])
    return Place(template, position, match.lastgroup not in ("vague", "before"))


def claims_an_order(label: str) -> bool:
    """Whether the heading of a column of names says that it starts a list, the best first."""
    return bool(place_of(label)) or any(says(each, label) for each in (RANKING, WINNER, BEST, LIST))


def by_position(labels: Sequence[str] | None, width: int) -> list[int]:
    """Order columns by the positions that their headings name, if all of them name one."""
    places = [place for place in map(place_of, labels or ()) if place]
    if len({place.position for place in places}) < width:
        return list(range(width))
    return sorted(range(width), key=lambda index: places[index].position)


def common_question(labels: list[str]) -> tuple[str | None, list[str]]:
    """Split headings such as `Question [item]` or `Question - item` that share the question."""
    matches = [match for match in map(BRACKETED.fullmatch, labels) if match]
    if len(matches) == len(labels) > 1 and len({key(match[1]) for match in matches}) == 1:
        return matches[0][1], [match[2].strip() for match in matches]
    return _split_at_dash(labels)


def _split_at_dash(labels: list[str]) -> tuple[str | None, list[str]]:
    alike = [label.lower().replace("–", "-").translate(PLAIN_MARKS) for label in labels]
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*alike, strict=False))
    dashes = list(DASH.finditer(labels[0][: len(list(shared))]))
    if len(labels) < 2 or not dashes or any(len(label) <= dashes[-1].end() for label in labels):
        return None, labels
    return labels[0][: dashes[-1].start()], [label[dashes[-1].end() :].strip() for label in labels]


def names_a_score(label: str) -> bool:
    """Whether a heading is that of a number of which more is better."""
    return says(SCORE, label) or says(HIGHER_IS_BETTER, label)


def names_numbers(label: str) -> bool:
    """Whether a heading is that of ranks or of scores."""
    return says(RANK, label) or names_a_score(label)
