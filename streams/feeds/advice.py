"""What to tell someone whose file has no known format: its columns, and a --map to try."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

from rho7.epi.arrays import Ints
from rho7.epi.errors import Refusal
from rho7.streams.feeds.dates import is_date
from rho7.streams.feeds.formats import ACROSS, PLAIN
from rho7.streams.feeds.layouts import Header, Layout, lay
from rho7.streams.feeds.options import ReadOptions
from rho7.streams.feeds.recognition import adjusted
from rho7.streams.feeds.sheets import Sheet
from rho7.streams.feeds.words import fold, is_total, listed, quoted, slug

_HINTS = {  # parts of titles, in the languages of many surveillance files; the likelier first
    "date": "date fecha datum jour data dato dia day week semaine semana woche time",
    "region": "region state provin county canton district prefect depart dep reg land estado area municip "
    "gemeente kommun location country pais name",
    "population": "populat poblac bevolk bevoelk einwohner inhabit pop",
    "deaths": "death deces dece muert obito fallec verstorb tod dead dc",
    "icu": "icu intensiv uci rea",
    "admissions": "admis ingres",
    "hospital": "hosp",
    "cases": "case caso casi fall faelle confirm conf positi infect report cas",
}
_MOST_STRATA = 25
_CUMULATIVE = re.compile("cum|total|gesamt|sum")
_NOT_A_COUNT = re.compile("per|rate|100|avg|smooth|pct|taux|inzid")


def unknown_layout(sheet: Sheet, options: ReadOptions) -> Refusal:
    rows = sheet.top()
    if not any(any(row) for row in rows):
        return Refusal("it is empty.")
    first = _likely_header(rows)
    titles = rows[first]
    if _is_data(titles) and not _is_wide(titles):
        return Refusal(
            f"it has no header: its first row already holds data ({listed(map(quoted, titles), 6)}). "
            "Add a first line that names the columns, such as date,region,cases."
        )

    header = Header(first, titles)
    found = f"Its columns are: {listed((quoted(title) for title in titles if title), 40)}."
    for title in (*options.mapping.values(), *options.pick, *options.sum):
        if title not in ("", ACROSS) and not header.has(title):
            near = "".join(f" Did you mean {quoted(t)}?" for t in get_close_matches(title, titles, 1))
            return Refusal(f"it has no column {quoted(title)}.{near} {found}")
    if options.table:
        return Refusal(f"it is no known table. {found} Name two of them region and population.")
    if options.layout:
        return Refusal(f"it does not have the columns of the format {quoted(options.layout)}. {found}")

    layout = lay("plain", adjusted(PLAIN, options), header)
    known = {field: titles[position] for field, position in layout.fields.items()} | dict(options.mapping)
    flags = _flags(
        titles, [row for row in rows[first + 1 :] if len(row) >= len(titles)], known, layout.lacks()
    )
    return Refusal(
        f"its layout is not known: no column was found for the {' or the '.join(layout.lacks())}. {found}\n"
        f"Say which column is which, for example:\n  {' '.join(flags)}\n"
        "Use cases for new cases and total_cases for totals to date; --help lists the other fields."
    )


def unsummed_rows(sheet: Sheet, layout: Layout, rows: Ints, others: Ints) -> Refusal:
    """For rows that each share a region and date with one of `others`: the columns that tell them apart."""
    body = sheet.body(layout.header.row, layout.unused or layout.used)
    parting = {}
    for position in layout.unused:
        column = body.columns[position]
        texts = sorted(set(column.take(rows).texts))
        differs = (column.codes[rows] != column.codes[others]).any()
        if differs and (len(texts) <= _MOST_STRATA or not all(map(_is_number, filter(None, texts)))):
            parting[layout.header.titles[position]] = texts
    # Columns of other counts differ as well, but hold numbers.
    parting = {
        t: texts for t, texts in parting.items() if not all(map(_is_number, filter(None, texts)))
    } or parting
    problem = (
        f"{len(rows):,} rows share their region and date with another, and differ in their values "
        f"({sheet.unit}s {body.lines[rows[0]]} and {body.lines[others[0]]})."
    )
    if not parting:
        return Refusal(f"{problem} Keep one row for each region and date.")
    described = "; ".join(f"{quoted(title)} ({listed(texts, 6)})" for title, texts in parting.items())
    title, texts = next(iter(parting.items()))
    value = next(filter(is_total, texts), texts[0])
    return Refusal(
        f"{problem} They differ in {described}.\n"
        f"  To add them up:       {' '.join(f'--sum {shlex.quote(title)}' for title in parting)}\n"
        f"  To read only some:    --pick {shlex.quote(f'{title}={value}')}\n"
        f"  If they are diseases: --map {shlex.quote(f'disease={title}')}"
    )


def _likely_header(rows: Sequence[Sequence[str]]) -> int:
    """The first row that is about as full as most."""
    filled = [sum(map(bool, row)) for row in rows]
    usual = Counter(count for count in filled if count).most_common(1)[0][0]
    return next(index for index, count in enumerate(filled) if count >= usual)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]+", text))


def _is_data(row: Sequence[str]) -> bool:
    return any(map(is_date, row)) and any(map(_is_number, row))


def _is_wide(titles: Sequence[str]) -> bool:
    return sum(map(is_date, titles)) > max(2, len(titles) // 3)


def _flags(
    titles: Sequence[str], rows: Sequence[Sequence[str]], known: dict[str, str], lacks: list[str]
) -> list[str]:
    cells = {title: [row[p] for row in rows if row[p]] for p, title in enumerate(titles) if title}
    free = {title: own for title, own in cells.items() if title not in known.values() and not is_date(title)}
    dates = [title for title, own in free.items() if own and 2 * sum(map(is_date, own)) > len(own)]
    numbers = [t for t, own in free.items() if t not in dates and 2 * sum(map(_is_number, own)) >= len(own)]
    texts = [title for title in free if title not in dates and title not in numbers]

    guess = {}
    if "date" in lacks and not _is_wide(titles):
        guess["date"] = (
            _hinted("date", dates) or next(iter(dates), None) or _hinted("date", list(free)) or "COLUMN"
        )
    if "region" in lacks and (
        title := _hinted("region", texts) or _hinted("region", numbers) or next(iter(texts), None)
    ):
        guess["region"] = title
    if _is_wide(titles):
        guess["cases"] = ACROSS
    elif "values" in lacks:
        guess |= _guess_values([title for title in numbers if title not in guess.values()])

    mapping = {field: title for field, title in (known | guess).items() if fold(field) != fold(title)}
    flags = [f"--map {shlex.quote(f'{field}={title}')}" for field, title in mapping.items()]
    national = "region" in lacks and "region" not in guess
    return [*flags, "--region NAME"] if national else flags


def _guess_values(numbers: list[str]) -> dict[str, str]:
    guess: dict[str, str] = {}
    counts = [title for title in numbers if not _NOT_A_COUNT.search(fold(title))]
    counts.sort(key=lambda title: bool(_CUMULATIVE.search(fold(title))))
    for field in list(_HINTS)[2:]:
        if title := _hinted(field, counts):
            counts.remove(title)
            cumulative = field in ("cases", "deaths") and _CUMULATIVE.search(fold(title))
            guess[f"total_{field}" if cumulative else field] = title
    if guess.keys() <= {"population"}:
        guess["cases"] = (counts or numbers or ["COLUMN"])[-1]
    return guess


def _hinted(field: str, titles: Sequence[str]) -> str | None:
    """A short hint must be a whole word of the title."""
    for hint in _HINTS[field].split():
        for title in titles:
            if hint in (fold(title) if len(hint) > 3 else slug(title).split("-")):
                return title
    return None
