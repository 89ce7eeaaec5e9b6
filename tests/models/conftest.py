import pytest

from gpuqp.models.pricing import batched


@pytest.fixture
def unbatched(monkeypatch):
    """No block is priced in a batch."""
    monkeypatch.setattr(batched, "SHAPES", ())
