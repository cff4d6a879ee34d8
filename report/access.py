"""The optional token of the pages and the API."""

from base64 import b64decode
from hmac import compare_digest

CHALLENGES = {"api": 'Bearer realm="rho7"', "page": 'Basic realm="rho7", charset="UTF-8"'}
"""A browser cannot send a bearer token, but asks for a password: that is the token too."""


def admits(token: str | None, authorization: str) -> bool:
    if token is None:
        return True
    scheme, _, credentials = authorization.partition(" ")
    given = credentials.strip().encode(errors="replace")
    if scheme.lower() == "basic":
        try:
            given = b64decode(given, validate=True).partition(b":")[2]
        except ValueError:
            return False
    return scheme.lower() in ("basic", "bearer") and compare_digest(given, token.encode())
