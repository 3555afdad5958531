import pytest

import nbkf
from nbkf.kernels._c import forms

FORMS = ["straight", "loops", "ordinary", "general", "lean general"]


@pytest.fixture(params=FORMS)
def lean(request, monkeypatch):
    """Whether to export as lean, with the choice of form fixed."""
    if request.param == "loops":
        monkeypatch.setattr(forms, "_MOST_FLOPS", 0)
        monkeypatch.setattr(forms, "SHORT", 0)
    elif request.param == "straight":
        monkeypatch.setattr(forms, "_MOST_FLOPS", 10**6)
    elif request.param != "ordinary":
        monkeypatch.setattr(forms, "_obstacle", lambda *_: "this is a test")
        monkeypatch.setattr(nbkf._tools.export, "warn", lambda _: None)
    return request.param not in ("ordinary", "general")
