"""Results that several columns share."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from rho7.epi.assessment import Assessment

_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result")


def once(
    compute: Callable[Concatenate[Assessment, _Rest], _Result],
) -> Callable[Concatenate[Assessment, _Rest], _Result]:
    """Keep a function's result on the assessment it was given, as `cached_property` would."""

    @wraps(compute)
    def remembered(assessment: Assessment, /, *args: _Rest.args, **kwargs: _Rest.kwargs) -> _Result:
        results: dict[Hashable, _Result] = vars(assessment).setdefault("_results", {})
        key = compute, args, *kwargs.items()
        if key not in results:
            results[key] = compute(assessment, *args, **kwargs)
        return results[key]

    return remembered
