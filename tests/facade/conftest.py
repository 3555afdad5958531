import pytest

from nbkf._command import main

MODEL = """
states = ["angle", "bias"]
measurements = ["roll"]
controls = ["gyro"]
time = "t"
biases = 1
F = [[1, -0.1], [0, 1]]
B = [[0.1], [0]]
H = [[1, 0]]
Q = [1e-3, 1e-7]
R = 4
x0 = [0, 0]
P0 = [100, 1]
"""
CLEAN = "t,gyro,roll\n0.5,1.25,-1.5\n1.5,0.125,\n2.5,-2,1000.5\n"


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Run on a model and data, and return the status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(data=CLEAN, *options, model=MODEL, verb="run"):
        for name, content in (("m.toml", model), ("d.csv", data)):
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        return main([verb, "m.toml", "d.csv", *options]), *capsys.readouterr()

    return run
