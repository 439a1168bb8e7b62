"""A certificate for 127.0.0.1 that lasts a day."""

import shutil
import subprocess

import pytest

from tests.reference import unavailable


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """The paths of the certificate and of its key."""
    if not shutil.which("openssl"):
        unavailable("needs openssl")
    folder = tmp_path_factory.mktemp("tls")
    files = folder / "certificate.pem", folder / "key.pem"
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test"
    )
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", files[0], "-keyout", files[1]]
    subprocess.run([*request.split(), *names], check=True, capture_output=True)
    return files
