"""What a newcomer tries first: the examples, the help, and wrong guesses."""

import re

import pytest

from support import DATA, TOY
from wlp.cli.example import CONTENTS


def test_the_examples_are_those_of_the_repository(cli, tmp_path):
    status, out, _ = cli("example", folder := tmp_path / "new" / "data")
    assert status == 0 and len(out.splitlines()) == len(CONTENTS)
    assert {path.name for path in folder.iterdir()} == {name.strip("/") for name in CONTENTS}
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert all(
        path.read_bytes() == (DATA / path.relative_to(folder)).read_bytes() for path in files
    )
    assert cli("example", folder)[0] == 0


def test_an_edited_example_is_kept(cli, tmp_path):
    (tmp_path / "towns").mkdir()
    (edited := tmp_path / "towns" / "options.toml").write_text("miles = true")
    status, _, err = cli("example", tmp_path)
    assert status == 2 and "--overwrite" in err and edited.read_text() == "miles = true"
    assert not (tmp_path / "toy.dzn").exists()
    assert cli("example", tmp_path, "--overwrite")[0] == 0 and "baseline" in edited.read_text()


def test_the_help_fits_a_screen_and_names_real_flags(cli):
    short, whole = cli("--help")[1], cli("--help-all")[1]
    assert len(short.splitlines()) <= 50 < len(whole.splitlines())
    flags = re.findall(r"^  (--[\w-]+)", short, re.MULTILINE)
    assert len(flags) > 5 and all(f"\n  {flag}" in whole for flag in flags)


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["slove", TOY, "out.txt"], "did you mean 'solve'"),
        (["valdate", TOY, "out.txt"], "did you mean 'validate'"),
        (["scenario"], "did you mean 'scenarios'"),
        ([TOY, "out.txt", "--seed", 7], "OUTPUT 60 7"),
        ([TOY, "--time-limit=5", "out.txt"], "OUTPUT 60 7"),
        (["sweep", TOY, "out.csv", "--time-limit", 5], "OUTPUT 60 7"),
        (["bench", TOY, "--seed", 7], "did you mean '--seeds'"),
        ([TOY, "out.txt", "--max_open", 2], "did you mean '--max-open'"),
    ],
)
def test_a_wrong_guess_gets_a_hint(cli, tmp_path, monkeypatch, arguments, hint):
    monkeypatch.chdir(tmp_path)
    status, _, err = cli(*arguments)
    assert status == 2 and hint in err and not list(tmp_path.iterdir())


def test_a_file_named_like_a_command_is_solved(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sweeps").write_bytes(TOY.read_bytes())
    assert "Cost: 6757" in cli("sweeps", "out.txt")[1]
