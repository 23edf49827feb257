"""The sections on covariates of the people, on unused columns, and on features of the items."""

from collections import defaultdict

from ...consensus._majorities import LEVEL
from .._document import Block, Bullets, Figure, Listing, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, isolate, listed, pvalue
from ._order import side_by_side

_MOST_MOVES = 3
_MOST_COLUMNS = 3
_NO_CAUSE = "Allowing for something does not prove a cause."
_TREND = (
    "Mean ranks by {name}, for the items that move most. The other columns are not allowed for."
)
_ENDS = {"numbers": "From the lowest {} to the highest", "dates": "From the first {} to the last"}


def covariates(found: Findings, say: Wording) -> list[Block]:
    if not (columns := found["covariates"]):
        return []
    rows = [
        [isolate(one["name"]), one["kind"], f"{one['effect_size']:.1%}", pvalue(one["pvalue"])]
        for one in columns
    ]
    clear = [one for one in columns if one["pvalue"] <= LEVEL]
    text = "Numbers and dates are tested for a trend. " * any(c["kind"] in _ENDS for c in columns)
    text += "A category is set against the rest. " * any(c["kind"] not in _ENDS for c in clear)
    if len(columns) > 1:
        text += f"Each column is tested with the others allowed for. {_NO_CAUSE} "
    if clusters := columns[0]["allows_for"]:
        text += f"The tests allow for rows that share “{isolate(clusters)}”. "
    if found["n_without_covariates"]:
        text += (
            f"Left out for lack of a value: {counted(found['n_without_covariates'], 'ranking')}."
        )
    blocks: list[Block] = [Listing(["Column", "Read as", "Variation explained", "Evidence"], rows)]
    if not clear:
        blocks.insert(0, Paragraph("There is no clear evidence that any of these columns matters."))
    if moves := [_moves(one, say) for one in clear if one["moves"]]:
        blocks.append(Bullets(moves))
    if clear:
        blocks.append(Figure("trend", _TREND.format(name=isolate(clear[0]["name"]))))
    return [*blocks, Paragraph(text.strip(), "quiet")] if text else blocks


def _moves(column: Findings, say: Wording) -> str:
    name, by_category = isolate(column["name"]), defaultdict(list)
    for move in column["moves"][:_MOST_MOVES]:
        way = "rises" if move["rise"] > 0 else "falls"
        phrase = f"{say.item(move['item'])} {way} {abs(move['rise']):.1f} places"
        by_category[move["category"]].append(phrase)
    if None in by_category:
        return f"{_ENDS[column['kind']].format(name)}, {listed(by_category[None])}."
    return " ".join(
        f"Where {name} is “{isolate(category)}”, {listed(phrases)}."
        for category, phrases in by_category.items()
    )


def related_columns(found: Findings, say: Wording) -> list[Block]:
    if not (columns := found["related_columns"]):
        return []
    text = "Rows that are alike in one of these columns are also alike in their rankings."
    if len(columns) > _MOST_COLUMNS:
        text += f" These are the strongest {_MOST_COLUMNS} of {len(columns)}; {say.json} lists all."
    entries = [_related(column, say) for column in columns[:_MOST_COLUMNS]]
    return [Paragraph(f"{text} To see more, use:"), Bullets(entries)]


def _related(column: Findings, say: Wording) -> str:
    name, evidence = column["name"], pvalue(column["pvalue"])
    if column["option"]:
        return f"{say.naming(column['option'], name)} ({evidence})"
    return (
        f"{say.naming('rater', name)} if it says who ranked, or {say.naming('task', name)} if it "
        f"says on what ({evidence})"
    )


def features(found: Findings, say: Wording) -> list[Block]:
    if not (fit := found["features"]):
        return []
    plain, adjusted = fit["consensus_without"], found["consensus"]
    blocks: list[Block] = [Bullets([_effect(effect) for effect in fit["effects"]])]
    blocks.append(Paragraph(f"With that allowed for, {say.change(plain, adjusted)} {_NO_CAUSE}"))
    if plain != adjusted:
        blocks += side_by_side(say, [("As it stands", plain), ("Allowed for", adjusted)])
    return blocks


def _effect(effect: Findings) -> str:
    columns = f" ({', '.join(map(isolate, effect['columns']))})" if effect["columns"] else ""
    name = f"{isolate(effect['name'])}{columns}"
    text = f"One unit more of {name} changes an item's strength by {effect['estimate']:+.2g}"
    if effect["low"] is None:
        return f"{text}."
    unclear = ", so it may do nothing" if effect["low"] <= 0 <= effect["high"] else ""
    return f"{text} (95%: {effect['low']:+.2g} to {effect['high']:+.2g}){unclear}."
