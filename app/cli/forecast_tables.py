"""The tables of `rho7 forecast`."""

from collections.abc import Sequence
from math import floor, log10

from rho7.cli.options import OutputFormat
from rho7.cli.output import Row, Shown, note, print_rows, print_table, stdout

_TRENDS = {"rising fast": "bold red", "rising": "red", "falling": "cyan", "falling fast": "cyan"}
_DATE = Shown("date", "Date")
_STEP = Shown("median", "Median", 0), Shown("range", "95% interval", 0)
_FIT = Shown("total", "Total", 0), Shown("k", "K", 0), Shown("a", "a", 4), Shown("r2", "R²", 4)
_COLUMNS = {
    "forecast": (
        Shown("short_date", "Data to"),
        Shown("last_week", "Last week", 0),
        Shown("median", "Next week", 0),
        Shown("range", "95% interval", 0),
        Shown("high_risk", "High", 0),
        Shown("outlook", "Trend", styles=_TRENDS),
    ),
    "days": (_DATE, *_STEP),
    "fit": (_DATE, *_FIT, Shown("withheld", "Withheld")),
    "course": (_DATE, *_FIT, Shown("withheld", "Withheld")),
    "wave": (
        Shown("start", "Began"),
        Shown("k", "K", 0),
        Shown("attack_rate", "Per 100k", 1),
        Shown("peak", "Peak"),
        Shown("ninety_percent", "90%"),
        Shown("withheld", "Withheld"),
    ),
    "record": (
        _DATE,
        Shown("weeks", "Weeks", 0),
        Shown("within_50", "In 50%", 0),
        Shown("within_95", "In 95%", 0),
        Shown("error", "Error", 2),
        Shown("flat_error", "Flat's", 2),
    ),
}
_K_AND_A = "K is the total at which the curve through the last 15 days levels off; a is how fast it slows."
_NOTES = {
    "forecast": "High: the chance that risk turns high within a week. For more: rho7 forecast REGION",
    "fit": _K_AND_A,
    "course": _K_AND_A,
    "wave": "K is the total at the latest wave's end, earlier waves included, if nothing changes.",
    "record": "Of the last weeks' forecasts for the week ahead. Errors are shares of what came.",
}


def print_part(part: str, rows: Sequence[Row], format: OutputFormat) -> None:
    if format != "table":
        print_rows(rows, format)
        return
    if not rows:
        if part == "course":
            note("No day had enough data for a Gompertz fit: it needs daily counts and a total over 200.")
        return
    repeated = len({row["name"] for row in rows}) < len({row["region"] for row in rows})
    naming = [Shown("name", "Region", widest=18), *([Shown("region", "Id", widest=12)] if repeated else [])]
    print_table([_worded(part, row) for row in rows], [*naming, *_COLUMNS[part]])
    if part == "forecast":
        counts, newest = sorted({row["counts"] for row in rows}), max(row["date"] for row in rows)
        note(f"\nCounting {' or '.join(counts)}, to {newest}.\n{_NOTES[part]}")
    elif part in _NOTES:
        note(f"\n{_NOTES[part]}")
    if "withheld" in (column.key for column in _COLUMNS[part]):
        for reason in sorted({why for row in rows if ":" in (why := _reason(row))}):
            note(reason)


def print_region(row: Row, record: Row | None) -> None:
    """All of one region's forecast."""
    stdout.print(
        Shown("name", "").text(f"{row['name']}: {row['counts']}, from the data to {row['date']}"),
        style="bold",
    )
    if row["reason"]:
        _say(f"There is no forecast: {row['reason']}.")
    else:
        replaced = f" ({row['days_replaced']} flagged of the last 14 days evened out)" * bool(
            row["days_replaced"]
        )
        _say(f"Last week: {_number(row['last_week'])}{replaced}. Next week: {row['trend']}.")
        _say(f"{_chance(row)}\n")
        print_table([_step(week) for week in row["weeks"]], [Shown("date", "Week to"), *_STEP])
        _say(f"\n{_record(record)}")
    if row["fit_reason"] is None or row["fit_reason"] != row["reason"]:
        _print_fit(row)


def _print_fit(row: Row) -> None:
    if row["r2"] is None:
        _say(f"\nThere is no Gompertz fit: {row['fit_reason']}.")
        return
    heading = f"\nGompertz fit to the last {row['points']} days (group {row['group']}, R² {row['r2']:.4f})"
    stdout.print(heading, style="bold")
    if row["k"] is None:
        _say(f"K and a are withheld ({row['fit_reason']}).")
    else:
        _say(f"K = {row['k']:,} (99% interval {row['k_low']:,} to {row['k_high']:,})")
        _say(f"a = {row['a']:.4f} (99% interval {row['a_low']:.4f} to {row['a_high']:.4f})")
    _say("")
    predictions = [day | {"range": f"{day['low']:,} to {day['high']:,}"} for day in row["predictions"]]
    print_table(predictions, [_DATE, Shown("value", "Total", 0), Shown("range", "99% interval", 0)])
    note("\nThe fit's intervals are the published method's, and too narrow: plan with the weeks above.")


def _chance(row: Row) -> str:
    if row["already_high"]:
        return f"EPG is over {row['threshold']} already."
    if row["chance"] is None:
        return f"The chance of high risk is unknown: {row['chance_reason']}."
    return f"Chance that EPG goes over {row['threshold']} within a week: {_percent(row['chance'])}."


def _record(record: Row | None) -> str:
    if not record or not record["weeks"]:
        return "Track record: no forecast has come due yet."
    text = (
        f"Track record: the 95% interval held in {record['within_95']} of the last {record['weeks']} weeks."
    )
    if record["error"] is None:
        return text
    return f"{text}\nThe median was off by {record['error']:.0%}; no change, by {record['flat_error']:.0%}."


def _worded(part: str, row: Row) -> Row:
    if part == "days":
        return _step(row)
    if part != "forecast":
        return {**row, "withheld": _reason(row).partition(":")[0]}
    chance = None if row["chance"] is None else _percent(row["chance"])
    return {
        **(_step(row["weeks"][0]) if row["weeks"] else {}),
        **row,
        "short_date": f"{row['date']:%d %b}",
        "high_risk": "now" if row["already_high"] else chance,
        "outlook": row["trend"] or row["reason"],
    }


def _reason(row: Row) -> str:
    return row.get("fit_reason", row.get("reason")) or ""


def _step(step: Row) -> Row:
    return {
        **step,
        "median": _number(step["median"]),
        "range": f"{_number(step['low'])} to {_number(step['high'])}",
    }


def _number(value: float) -> str:
    """To three digits: a forecast knows no more."""
    digits = 2 - floor(log10(value)) if value > 0 else 0
    return f"{round(value, digits):,.{0 if isinstance(value, int) else max(digits, 0)}f}"


def _percent(chance: float) -> str:
    return "≤1%" if chance <= 0.01 else "≥99%" if chance >= 0.99 else f"{chance:.0%}"


def _say(text: str) -> None:
    stdout.print(text, soft_wrap=True)
