"""The code that nbkf writes is what is checked in here. After a change to it, run `make frozen`."""

import json
from pathlib import Path

from tests.support import python

HERE = Path(__file__).parent


def test_the_generated_code_is_unchanged(tmp_path):
    code = "import pathlib, tests.frozen.renew as renew; renew.main(pathlib.Path())"
    python(code, tmp_path, PYTHONPATH=HERE.parents[1])
    written, kept = (
        {path.name: path.read_text("utf-8") for path in folder.glob("c/*/*")}
        for folder in (tmp_path, HERE)
    )
    assert len(kept) == 10
    assert [name for name in kept | written if written.get(name) != kept.get(name)] == []

    written, kept = (json.loads((folder / "llvm.json").read_text()) for folder in (tmp_path, HERE))
    assert written["traced"] == kept["traced"]
    if written["numba"] == kept["numba"]:
        assert written["general"] == kept["general"]
