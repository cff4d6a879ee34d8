"""Each region's latest day, cut from an assessment."""

import numpy as np

from rho7.epi.arrays import last_index, shift
from rho7.epi.assessment import Assessment
from rho7.epi.days import to_date
from rho7.epi.flags import flag_names
from rho7.epi.growth import RISKS
from rho7.epi.tables import plain
from rho7.state.latest import Care, Latest
from rho7.state.regions import Region
from rho7.streams.events import Indicators


def take_latest(assessment: Assessment) -> list[Latest | None]:
    last = last_index(assessment.pulse.reported)
    at = np.arange(len(last)), last
    growth = assessment.reported
    a7, epg = growth.a7[at], growth.epg[at]
    numbers = (
        assessment.counts[at],
        a7,
        growth.a14[at],
        growth.rho7[at],
        epg,
        assessment.risk(epg),
        assessment.degree(a7),
    )
    days = (last + assessment.panel.start).tolist()
    rows = zip(
        days,
        assessment.pulse.weekly[at].tolist(),
        assessment.flags[at].tolist(),
        *map(plain, numbers),
        strict=True,
    )
    return [Latest(*row) if column >= 0 else None for column, row in zip(last.tolist(), rows, strict=True)]


def take_care(assessment: Assessment) -> list[Care | None]:
    panel = assessment.panel
    if not panel.signals.keys() & {"hospital", "icu"}:
        return [None] * panel.shape[0]
    hospital, icu = panel.signal("hospital"), panel.signal("icu")
    last_icu, last_hospital = last_index(~np.isnan(icu)), last_index(~np.isnan(hospital))
    last = np.where((last_icu >= 0) & (last_icu > last_hospital - 7), last_icu, last_hospital)
    at = np.arange(len(last)), last
    numbers = hospital[at], icu[at], panel.per_100k(icu)[at], shift(icu, 7)[at]
    rows = zip((last + panel.start).tolist(), *map(plain, numbers), strict=True)
    return [Care(*row) if column >= 0 else None for column, row in zip(last.tolist(), rows, strict=True)]


def indicators_event(dataset: str, region: Region, latest: Latest) -> Indicators:
    return Indicators(
        dataset=dataset,
        region=region.id,
        name=region.name,
        date=to_date(latest.day),
        population=region.population,
        counts=region.counted,
        cases=latest.cases,
        a14=latest.a14,
        rho7=latest.rho7,
        epg=latest.epg,
        risk=None if latest.risk is None else RISKS[int(latest.risk)],
        degree=None if latest.degree is None else int(latest.degree),
        flags=flag_names(latest.flags),
    )
