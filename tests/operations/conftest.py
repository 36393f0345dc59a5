"""What an operator meets, on real servers. `make test-operations` runs these tests."""

import pytest

from tests.service.conftest import redis_server

__all__ = ["redis_server"]


@pytest.fixture(autouse=True)
def _embedded_unless_a_test_says_otherwise(monkeypatch):
    monkeypatch.delenv("HALFSPACE_TEST_STORE", raising=False)
