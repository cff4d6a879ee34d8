"""A self-signed certificate for 127.0.0.1, which servers and clients of the tests both use."""

import subprocess

from tests.support.shared import program


def make_certificate(folder):
    """The files of the certificate and of its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", "-subj", "/CN=rho7 tests"]
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([program("openssl"), *request, *files], check=True, capture_output=True)
    return certificate, key
