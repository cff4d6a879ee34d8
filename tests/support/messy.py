"""Seeded surveillance data with the faults of real feeds."""

import json
from datetime import date, timedelta

import numpy as np

from rho7.streams.topics import Outgoing, Topic, region_key

START = date(2021, 1, 4)


def messy_counts(random, days):
    """Waves with a weekday pattern, backlogs, corrections, blanks, silences and a weekly spell."""
    day = np.arange(days)
    wave = np.sin(day / random.uniform(12, 30) + random.uniform(0, 6))
    level = random.choice([3, 40, 400]) * np.exp(1.5 * wave)
    counts = random.poisson(level * np.roll([1.3, 1.2, 1.1, 1, 1, 0.8, random.choice([0, 0.5])], 3)[day % 7])
    counts = counts.astype(float)
    for factor in (8, -3, 0, np.nan):
        counts[random.integers(days, size=random.integers(4))] *= factor
    if random.random() < 0.4:
        first = random.integers(days - 70)
        weeks = counts[first : first + 70].reshape(10, 7)
        weeks[:, 6], weeks[:, :6] = np.nansum(weeks, axis=1), np.nan
    for _ in range(random.integers(3)):
        first = random.integers(days)
        counts[first : first + random.choice([3, 9, 25, 40, 130])] = np.nan
    return counts


def messy_rows(random, region, days):
    """A region's rows, each with its day of issue. Some are revised by later rows."""
    counts = messy_counts(random, days)
    signals = {"icu": np.abs(messy_counts(random, days))} if random.random() < 0.5 else {}
    if random.random() < 0.4:
        signals["total_cases"] = np.where(np.isnan(counts), np.nan, 5000 + np.nancumsum(counts))
    else:
        signals["cases"] = counts
    rows = []
    for day in range(days):
        known = {signal: values[day] for signal, values in signals.items() if not np.isnan(values[day])}
        when = START + timedelta(day)
        row = {"region": region, "date": str(when), "issued": str(when), "population": 250_000}
        if known:
            rows.append(row | known)
        if known and random.random() < 0.03:
            revised = {signal: value + random.integers(1, 200) for signal, value in known.items()}
            rows.append(row | revised | {"issued": str(when + timedelta(int(random.integers(1, 150))))})
    return sorted(rows, key=lambda row: row["issued"])


def as_message(row):
    key = region_key(row.get("dataset", "default"), row["region"])
    return Outgoing(Topic.DATAPOINTS, key, json.dumps(row).encode())
