import os
from unittest.mock import patch

# Tests run side by side, and threaded BLAS only slows their small matrices.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_environment():
    """A study's `execution` reaches its jobs through the environment."""
    with patch.dict(os.environ):
        yield
