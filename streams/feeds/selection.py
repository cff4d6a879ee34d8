"""The rows of a sheet that hold data and are wanted, in long form: a column for each field."""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Bools, Ints
from rho7.epi.errors import Refusal
from rho7.streams.feeds.dates import NO_DAY, read_days
from rho7.streams.feeds.formats import DateOrder
from rho7.streams.feeds.layouts import Layout
from rho7.streams.feeds.sheets import Body, Column, combine
from rho7.streams.feeds.words import fold, is_total, listed, quoted, tidy


@dataclass(frozen=True)
class Selection:
    fields: dict[str, Column]
    """`date` among them, as one text whatever columns it came from."""
    strata: dict[str, Column]
    """The columns to sum over, by title."""
    days: Ints
    origin: Ints
    """Each row's index in the body."""
    rows: int
    """How many rows of data the sheet has, wanted or not."""

    def take(self, rows: Bools | Ints) -> "Selection":
        return Selection(
            {field: column.take(rows) for field, column in self.fields.items()},
            {title: column.take(rows) for title, column in self.strata.items()},
            self.days[rows],
            self.origin[rows],
            self.rows,
        )


def select(body: Body, layout: Layout, order: DateOrder | None) -> Selection:
    size = len(body.lines)
    fields = {field: body.columns[position] for field, position in layout.fields.items()}
    days: Ints = np.zeros(size, np.int32)
    if layout.when:
        fields["date"] = dates = _date_texts(fields, layout.when, size)
        days = read_days(dates.texts, order, layout.format.date_order)[dates.codes]
    broken = np.isin(body.lines, list(body.broken))
    data = _holds_data(body, layout, fields, days, broken)
    if not data.any():
        raise Refusal("it has a header, but no rows of data.")

    header = layout.header
    strata = {header.titles[p]: body.columns[p] for p in header.positions(layout.format.sum)}
    selection = Selection(fields, strata, days, np.arange(size), int(data.sum()))
    wanted = data & (_kept(body, layout, data) | broken)
    if not wanted.all():
        selection = selection.take(wanted)
    return _melted(selection, body, layout, order) if layout.across else selection


def _date_texts(fields: dict[str, Column], parts: list[str], size: int) -> Column:
    if len(parts) == 1:
        return fields[parts[0]]
    codes, first = combine([fields[part] for part in parts], size)
    joint = "-W" if "week" in parts else "-"
    cells = ([fields[part][row].removesuffix(".0").lstrip("Ww") for part in parts] for row in first.tolist())
    return Column(codes, [joint.join(own) if any(own) else "" for own in cells])


def _holds_data(body: Body, layout: Layout, fields: dict[str, Column], days: Ints, broken: Bools) -> Bools:
    """Not blank rows, footnotes, repeats of the header or a closing row of totals."""
    size = len(body.lines)
    dated = days != NO_DAY if layout.when else np.zeros(size, bool)
    filled = sum((column.where(bool) for column in body.columns.values()), np.zeros(size, np.int32))
    doubtful = ~dated | (filled <= 1)
    if not doubtful.any():
        return np.ones(size, bool)

    cells = {position: column.take(doubtful) for position, column in body.columns.items()}
    values = [layout.fields[field] for field in layout.measures if field in layout.fields] + layout.across
    numeric = np.any(
        [cells[p].where(lambda text: text[:1].isdigit() or text[1:2].isdigit()) for p in values], axis=0
    )
    repeat = np.all([cells[p].where(layout.header.titles[p].__eq__) for p in cells], axis=0)
    comment = cells[min(cells)].where(lambda text: text.startswith("#"))
    good = np.flatnonzero(dated if layout.when else numeric)
    closing = np.flatnonzero(doubtful) > (good[-1] if len(good) else size)
    note = ~numeric & ((filled[doubtful] <= 1) | closing) & ~(broken & (filled == 0))[doubtful]
    total = np.zeros(len(note), bool)
    if layout.when:
        dates = fields["date"].take(doubtful)
        named_total = np.any([column.where(is_total) for column in cells.values()], axis=0)
        total = dates.where(is_total) | (named_total & ~dates.where(bool) & closing)

    data = np.ones(size, bool)
    data[doubtful] = ~(note | repeat | comment | total)
    if body.cut_off and "date" in fields and fields["date"][-1][:1].isdigit():
        data[-1] = True  # the start of a row, not a footnote
    return data


def _kept(body: Body, layout: Layout, data: Bools) -> Bools:
    kept = data
    for title, value in layout.format.keep.items():
        if not layout.header.has(title):
            continue
        column = body.columns[layout.header.position(title)]
        matching = column.where(_spellings(value, column, layout).__contains__)
        if not (kept & matching).any():
            others = listed(sorted({quoted(text) for text in column.take(kept).texts}), 20)
            raise Refusal(
                f"no row has {quoted(value)} in {quoted(title)}, only {others}. Choose with --pick."
            )
        kept = kept & matching
    return kept


def _spellings(value: str, column: Column, layout: Layout) -> set[str]:
    """The column's texts that mean `value`. Punctuation counts if it can: 65+ is not <65."""
    renamed = {fold(raw) for raw, name in layout.format.diseases.items() if fold(name) == fold(value)}
    exact = {text for text in column.texts if tidy(text).casefold() == tidy(value).casefold()}
    return exact or {text for text in column.texts if fold(text) in {fold(value), *renamed} - {""}}


def _melted(rows: Selection, body: Body, layout: Layout, order: DateOrder | None) -> Selection:
    """A row for each cell of the wide columns."""
    size, titles = len(rows.origin), [layout.header.titles[position] for position in layout.across]
    long = rows.take(np.tile(np.arange(size), len(titles)))
    heads = Column(np.repeat(np.arange(len(titles)), size), titles)
    (measure,) = (field for field in layout.measures if field not in layout.fields)
    fields = long.fields | {measure: Column.stack([body.columns[p].take(rows.origin) for p in layout.across])}
    if layout.when:
        return Selection(fields | {"region": heads}, long.strata, long.days, long.origin, rows.rows)
    dates = titles if layout.format.dated else [f"{year}-01-01" for year in titles]
    days = read_days(dates, order, layout.format.date_order)[heads.codes]
    return Selection(fields | {"date": heads}, long.strata, days, long.origin, rows.rows)
