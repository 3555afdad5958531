"""No single call compiles, once its filter or bank is built."""

import json
from pathlib import Path

import pytest

from tests.support import python


@pytest.mark.sweep
def test_nothing_is_compiled_or_loaded_after_building():
    script = "import json, bench.first_uses as uses; print(json.dumps(uses.first_uses()))"
    found = json.loads(python(script, Path(__file__).parents[2]))
    assert len(found) > 50
    assert [call for call, (_, compiled) in found.items() if compiled] == []
