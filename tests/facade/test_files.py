"""Files as people save them give the result of the clean file, or a message that says why not."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nbkf
from nbkf._command import main
from tests.facade.conftest import CLEAN, MODEL

SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Température\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "decimal commas": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "title": "Bench test, run 4\n\n# at 10 Hz\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "extra column": "".join(f"note,{line}\n" for line in CLEAN.splitlines()),
    "case and spacing": CLEAN.replace("t,gyro,roll", "T , Gyro , ROLL"),
    "comment between rows": CLEAN.replace("\n1.5,", "\n#Note: paused, briefly\n1.5,"),
    **{label: CLEAN.replace("\n1.5,", f"\n{label},") for label in ("#DIV/0!", "#REF!", "#####")},
    **{word: CLEAN.replace(",\n", f",{word}\n") for word in ("NaN", "NA", "#N/A")},
}
CONTINUOUS = MODEL.replace("[[1, -0.1], [0, 1]]", "[[0, -1], [0, 0]]\ncontinuous = true")


def numbers_in(output):
    return [line.rsplit(",", 4)[1:] for line in output.splitlines()]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_result_of_the_clean_file(command, spelling):
    status, output, messages = command(SPELLINGS[spelling])
    assert status == 0, messages
    assert numbers_in(output) == numbers_in(command()[1])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_model_files_in_other_encodings(command, encoding):
    saved = ("# Température" + MODEL).replace("\n", "\r\n").encode(encoding)
    assert command(model=saved) == command()


@pytest.mark.parametrize(
    "times",
    [
        ("100", "160", "280"),
        ("2024-02-29T23:59:00Z", "2024-03-01T00:00:00Z", "2024-03-01T01:02:00+01:00"),
        ("29/02/2024 23:59", "01/03/2024 00:00", "01/03/2024 00:02"),
        ("2/29/2024 11:59 PM", "3/1/2024 12:00 AM", "3/1/2024 12:02 AM"),
        ("09:59:00", "10:00:00", "10:02:00"),
    ],
    ids=lambda times: times[0],
)
def test_a_continuous_model_takes_its_steps_from_the_file(command, uncompiled, times):
    data = "t,gyro,roll\n" + "".join(f"{time},1,{k}\n" for k, time in enumerate(times))
    status, output, messages = command(data, model=CONTINUOUS)
    assert status == 0, messages
    model = nbkf.ContinuousModel([[0, -1], [0, 0]], [1, 0], [1e-3, 1e-7], 4, B=[0.1, 0])
    expected = nbkf.Filter(model, [0, 0], [100, 1]).run([0, 1, 2], [1, 1, 1], dt=[0, 60, 120])
    assert (np.array(numbers_in(output)[1:], float)[:, :2] == expected.x).all()


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (CLEAN.replace("0.125", "fast"), MODEL, ["d.csv", "line 3", "gyro", "'fast'"]),
        (CLEAN.replace("0.125", ""), MODEL, ["d.csv", "line 3", "gyro"]),
        (CLEAN.replace("1000.5", "1e999"), MODEL, ["line 4", "roll", "too large"]),
        (CLEAN.replace("1000.5", "1,000.5"), MODEL, ["d.csv", "line 4"]),
        (CLEAN.replace("roll", "rol"), MODEL, ["d.csv", "roll"]),
        ("t\tgyro\troll\n1\t2\t1,234\n", MODEL, ["line 2", "--decimal"]),
        ("t,gyro,roll\n1,0,0\n0,0,0\n", CONTINUOUS, ["line 3"]),
        ("t,gyro,roll\n01/02/2024,0,0\n01/03/2024,0,0\n", CONTINUOUS, ["--time-format"]),
        ("", MODEL, ["d.csv"]),
        (CLEAN + "9" * 2**21, MODEL, ["d.csv", "line 5"]),
        (CLEAN, MODEL.replace("controls", "contols"), ["m.toml", "did you mean 'controls'"]),
        (CLEAN, MODEL + "version = 2", ["m.toml", "version"]),
        (CLEAN, MODEL.replace("R = 4", "R = -4"), ["m.toml", "R"]),
        (CLEAN, MODEL + "#" * 2**24, ["m.toml", "at most"]),
    ],
    ids=range(14),
)
def test_a_bad_file_is_named_and_nothing_is_written(command, uncompiled, data, model, words):
    Path("out.csv").write_text("earlier")
    status, _, messages = command(data, "-o", "out.csv", model=model)
    assert status == 2
    assert [word for word in words if word not in messages] == [], messages
    assert Path("out.csv").read_text() == "earlier"
    assert sorted(os.listdir()) == ["d.csv", "m.toml", "out.csv"]


@pytest.mark.parametrize("name", ["d.csv", "./m.toml", "link"])
def test_an_input_is_never_overwritten(command, name):
    command()
    Path("link").symlink_to("d.csv")
    assert command(CLEAN, "-o", name)[0] == 2
    assert (Path("d.csv").read_text(), Path("m.toml").read_text()) == (CLEAN, MODEL)


def test_copied_text_cannot_become_a_formula(command):
    data = CLEAN.replace("0.5,1.25", "=1+1,1.25").replace("\n1.5,", "\n-1.5,")
    lines = command(data, model=MODEL.replace('"angle"', '"@angle"'))[1].splitlines()
    assert lines[0].split(",")[1] == "'@angle"
    assert [line.split(",")[0] for line in lines[1:3]] == ["'=1+1", "-1.5"]


def test_a_plot(command):
    assert command(CLEAN, "--smooth", "--plot", "out.png")[0] == 0
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_a_closed_pipe_ends_it_quietly(command):
    command()
    Path("d.csv").write_text("t,gyro,roll\n" + "1,0,0\n" * 50_000)
    arguments = [Path(sys.executable).with_name("nbkf"), "run", "m.toml", "d.csv"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_version_1_file_keeps_its_meaning(capsys, uncompiled):
    """Never edit the stored files: they stand for those of users."""
    stored = Path(__file__).with_name("stored")
    arguments = [str(stored / "version_1.toml"), str(stored / "version_1.csv")]
    assert main(["run", *arguments, "--method", "v-lambda"]) == 0
    # The first reading gives 3 ± 2. Half an hour adds 2·0.5 to the mean and 3²·0.5·8/9 to the
    # variance. That 4 ± √8 meets the second reading, 7 ± 2.
    rows = [line.split(",")[1:] for line in capsys.readouterr().out.splitlines()[1:]]
    np.testing.assert_allclose(np.array(rows, float), [[3, 2], [6, (8 / 3) ** 0.5]], rtol=1e-12)


def damaged(text):
    pieces = st.one_of(
        st.binary(max_size=3),
        st.sampled_from([*'",;\t\n\r#[]=-e. ', "nan", "inf", "1e400", "true", "{}"]).map(
            str.encode
        ),
    )
    edits = st.tuples(st.integers(0, len(text)), st.integers(0, 4), pieces)

    def apply(changes):
        content = text.encode()
        for start, length, piece in changes:
            content = content[:start] + piece + content[start + length :]
        return content

    return st.lists(edits, min_size=1, max_size=3).map(apply)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.tuples(damaged(CLEAN), st.just(MODEL)) | st.tuples(st.just(CLEAN), damaged(MODEL)))
def test_damaged_files_give_numbers_or_a_message(command, uncompiled, files):
    status, output, messages = command(files[0], model=files[1])
    if status:
        assert messages.startswith("nbkf: error: ")
        assert "d.csv" in messages or "m.toml" in messages
    else:
        assert not {"nan", "inf", "-inf"} & {cell for row in numbers_in(output)[1:] for cell in row}
