import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of the public suites. Tests that use it carry the `corpus` mark."""
    folder = os.environ.get("HALFSPACE_CORPUS")
    if not folder:
        pytest.skip("HALFSPACE_CORPUS does not name the folder of the public suites")
    return Path(folder).resolve()
