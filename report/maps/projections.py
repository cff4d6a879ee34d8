"""From longitude and latitude to a plane."""

from collections.abc import Callable, Collection, Iterable
from itertools import compress

import numpy as np

from rho7.epi.arrays import Floats
from rho7.report.maps.countries import Outline

Projection = Callable[[Floats], Floats]


def without_outliers(outlines: Collection[Outline]) -> Collection[Outline]:
    """Guam must not shrink the United States to a corner of a map of the world."""
    near = _unit_vectors(_middles(outlines)) @ centre_of(outlines) > np.cos(np.radians(60))
    return list(compress(outlines, near)) if near.mean() >= 0.9 else outlines


def centre_of(outlines: Iterable[Outline]) -> Floats:
    """Where north is up, as a unit vector."""
    mean: Floats = _unit_vectors(_middles(outlines)).mean(axis=0)
    return mean / (np.linalg.norm(mean) or 1)


def _middles(outlines: Iterable[Outline]) -> Floats:
    return np.array([mainland(outline).mean(axis=0) for outline in outlines])


def projection_for(points: Floats, centre: Floats) -> Projection:
    """Both projections keep areas in proportion. y grows downwards, as in SVG."""
    is_wide = (_unit_vectors(points) @ centre).min() < np.cos(np.radians(75))
    return _equal_earth if is_wide else _lambert_azimuthal(centre)


def _equal_earth(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    x = 2 / np.sqrt(3) * longitude * np.cos(theta) / height.deriv()(theta)
    return np.column_stack([x, -height(theta)])


def _lambert_azimuthal(centre: Floats) -> Projection:
    east = np.array([-centre[1], centre[0], 0]) / np.hypot(*centre[:2])
    plane = np.column_stack([east, np.cross(east, centre)])

    def project(points: Floats) -> Floats:
        vectors = _unit_vectors(points)
        return np.asarray(vectors @ plane * np.sqrt(2 / np.maximum(1 + vectors @ centre, 1e-9))[:, None])

    return project


def _unit_vectors(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def mainland(outline: Outline) -> Floats:
    if len(outline) == 1:
        return outline[0]
    return max(outline, key=lambda ring: float(np.ptp(ring, axis=0).prod()))
