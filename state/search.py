"""Find a region from what a person typed."""

from rho7.epi.errors import Refusal
from rho7.state.regions import Place, read_places
from rho7.state.store import Store


def find_places(store: Store, dataset: str, text: str) -> list[Place]:
    """The places that fit best: none, one, or several to choose from."""
    places = read_places(store, dataset)
    if text in places:
        return [places[text]]
    wanted = text.strip().casefold()
    return [place for place in places.values() if wanted in (place.id.casefold(), place.name.casefold())]


def resolve(store: Store, dataset: str, text: str) -> Place:
    """The one place that is meant, or a Refusal that says how to choose."""
    found = find_places(store, dataset, text)
    if not found:
        raise Refusal(f"No region of the dataset '{dataset}' is called '{text}'.")
    if len(found) > 1:
        choices = ", ".join(f"{place.id} ({place.name})" for place in found)
        raise Refusal(f"'{text}' fits several regions. Use one of: {choices}.")
    return found[0]
