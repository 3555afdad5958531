"""The manual's table of what combines is what the code does."""

import re
from pathlib import Path

import numpy as np
import pytest

import nbkf
from examples.own_method import potter

F, X0 = np.array([[0.5, 0.1], [0, 1]]), [0, 1]
_PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text("utf-8")
_TABLE = re.search(r"## What combines\n.*?\n(\|.*?)\n\n", _PAGE, re.S)[1].splitlines()
FEATURES, _, *ROWS = ([cell.strip() for cell in line.split("|")[1:-1]] for line in _TABLE)
REFUSED = {
    (row[0].strip("`"), feature)
    for row in ROWS
    for feature, cell in zip(FEATURES, row, strict=True)
    if not cell
}


def model_with(feature):
    if feature == "Nonlinear":
        return nbkf.NonlinearModel(lambda x: F @ x, lambda x: np.sin(x[0]), 1, 1, states=2)
    if feature == "Continuous":
        return nbkf.ContinuousModel(F - np.eye(2), [1, 0], 1, 1, biases=1)
    if feature == "Sensors":
        return nbkf.Model(F, {name: nbkf.Sensor([1, 0], 1) for name in "ab"}, 1, biases=1)
    if feature == "Student's t":
        return nbkf.Model(F, nbkf.Sensor([1, 0], 1, student=4), 1, biases=1)
    if feature == "Bounds":
        return nbkf.Model(F, [1, 0], 1, 1, biases=1, bounds={0: (0, 0.5)})
    if feature == "Each":
        return nbkf.Model(F, nbkf.Sensor([1, 0], 1, gate=9, each=True), 1, biases=1)
    Q, R = [0, 1] if feature == "Singular Q" else 1, float(feature != "Singular R")
    return nbkf.Model(F, [1, 0], Q, R, biases=1)


def build(name, feature, folder):
    """What a row of the table stands for."""
    model, P0 = model_with(feature), {"∞": np.inf, "None": None}.get(feature, 1)
    method = {"your own": potter}.get(name, name if name in nbkf.METHODS else "sqrt")
    method = "paige-saunders" if P0 is None and name in ("Bank", "IMM", "export_c") else method
    options = {"History": {"history": 2}, "Wide": {"dtype": "float32", "wide": [0]}}.get(
        feature, {}
    )
    if name == "steady state":
        options |= {"dt": 1} if feature == "Continuous" else {} if P0 == 1 else {"P0": P0}
        return nbkf.Filter.steady_state(model, X0, **options)
    if name == "Bank":
        return nbkf.Bank(model, X0, P0, 1, method, **options)
    kf = nbkf.Filter(model, X0, P0, method, **options)
    if name == "export_c":
        nbkf.export_c(kf, folder, overwrite=True)
    return nbkf.IMM([kf, kf], np.eye(2)) if name == "IMM" else kf


def works(name, feature, folder):
    z = np.ones((1, 3, 1) if name == "Bank" else 3)
    z = {"a": z} if feature == "Sensors" else z
    dt = 1 if feature == "Continuous" and name != "steady state" else None
    try:
        built = build(name, feature, folder)
        if feature == "Sparse":
            return (built._storage.population if name == "Bank" else built._handle).spec.specialises
        if (name, feature) == ("export_c", "Smooth"):
            return "smooth" in next(folder.glob("*.h")).read_text("utf-8")
        if feature == "Bank":
            method = potter if name == "your own" else built.method
            built, z = nbkf.Bank(built.model, X0, 1, 1, method), np.ones((1, 3, 1))
        elif feature == "IMM":
            built = nbkf.IMM([built, built], np.eye(2))
        elif feature == "C":
            nbkf.export_c(built, folder, overwrite=True)
        found = built.smooth(z) if feature == "Smooth" else built.run(z, dt=dt)
    except (ValueError, TypeError):
        return False
    return bool(np.isfinite(found.x[..., -1, :]).all())


@pytest.mark.sweep
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_cell(row, tmp_path, uncompiled):
    cells = {
        feature: cell for feature, cell in zip(FEATURES[1:], row[1:], strict=True) if cell != "·"
    }
    found = {feature: "✓" * works(row[0].strip("`"), feature, tmp_path) for feature in cells}
    assert found == cells


def test_every_method_has_a_row():
    assert [row[0].strip("`") for row in ROWS[: len(nbkf.METHODS)]] == [*nbkf.METHODS]
