import os
from pathlib import Path

import pytest
from hypothesis import settings

# Test processes run side by side, so threaded BLAS would only make them wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture
def shared_data():
    """The folder of third-party coupons, records and meshes, which the project does not ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party data is not present in ../shared/data")
    return folder
