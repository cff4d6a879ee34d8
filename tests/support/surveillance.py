"""A made-up surveillance file in the plain format."""

from datetime import date, timedelta

import numpy as np


def write_waves(path, *, regions, days=70, start=date(2021, 1, 1)):
    """Each region has one seeded wave, high enough to fire `epg-high`, and fills its ICU."""
    dice, time = np.random.default_rng(1), np.arange(days)
    lines = ["date,region,population,cases,icu\n"]
    for region in range(regions):
        wave = 8 + 300 * np.exp(-(((time - dice.uniform(0.4, 1) * days) / 9) ** 2))
        for day, cases in enumerate(dice.poisson(wave)):
            lines.append(f"{start + timedelta(day)},Town {region},1000000,{cases},{int(wave[day] / 4)}\n")
    path.write_text("".join(lines))
    return path
