"""The one error that users are meant to read."""


class Refusal(Exception):
    """Input or surroundings that rho7 cannot work with. The text names the cause and the remedy."""
