import json
import os
import pty
import resource
import signal
from pathlib import Path

import pytest

import wlp
from support import DATA, ENVIRONMENT, OPTIMAL, TOY, finish, start, wait_until, written
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Outputs

# Under a limit on the size of files, Python would leave half a module in its cache.
NO_CACHE = ENVIRONMENT | {"PYTHONDONTWRITEBYTECODE": "1"}
MEDIUM = DATA / "medium.dzn"


def verdict_on(path):
    instance = wlp.read_instance(MEDIUM)
    return wlp.validate(instance, wlp.read_solution(instance, path))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_run_with_its_best_and_a_summary(tmp_path, number, threads):
    process = start(MEDIUM, tmp_path / "out", 1000, "--json", "--threads", threads)
    wait_until((tmp_path / "out").exists)
    process.send_signal(number)
    status, out, err = finish(process)
    summary, verdict = json.loads(out), verdict_on(tmp_path / "out")
    assert (status, err, summary["interrupted"]) == (0, "", True)
    assert (verdict.feasible, verdict.cost) == (True, summary["cost"])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_killed_run_leaves_a_valid_solution_and_no_helper(tmp_path, threads):
    process = start(MEDIUM, tmp_path / "out", 1000, "--threads", threads)
    wait_until((tmp_path / "out").exists)
    process.kill()
    # Helpers share the standard error pipe, so this returns only once they have gone too.
    assert finish(process)[0] == -signal.SIGKILL
    assert verdict_on(tmp_path / "out").feasible


def test_improvements_reach_the_file_during_the_run(tmp_path):
    instance, output = tmp_path / "large.dzn", tmp_path / "out"
    wlp.write_instance(wlp.generate_instance(400, 1000), instance)
    process = start(instance, output, 1000)
    try:
        wait_until(output.exists)
        first = output.read_bytes()
        wait_until(lambda: output.read_bytes() != first)
        assert process.poll() is None
    finally:
        process.kill()
        finish(process)


def test_a_signal_while_reading_exits_1_with_a_summary(tmp_path):
    os.mkfifo(tmp_path / "slow")
    process = start(tmp_path / "slow", tmp_path / "out", "--json")
    with (tmp_path / "slow").open("w"):
        process.terminate()
    status, out, _ = finish(process)
    assert (status, json.loads(out)["status"]) == (1, "unknown")


@pytest.mark.parametrize("name", ["absent/out", ".", "toy.dzn", "link", "hard", "toy.dzn/out"])
def test_a_bad_output_is_refused_before_the_search(cli, tmp_path, monkeypatch, name):
    instance = written(tmp_path / "toy.dzn", TOY.read_bytes())
    (tmp_path / "link").symlink_to(instance)
    os.link(instance, tmp_path / "hard")
    monkeypatch.setattr("wlp.solver.run.Run.execute", lambda *_: pytest.fail("the search began"))
    status, _, err = cli(instance, tmp_path / name)
    assert status == 2 and str(tmp_path / name) in err
    assert instance.read_bytes() == TOY.read_bytes()


def test_an_input_table_is_not_overwritten(cli, toy, tmp_path):
    wlp.write_instance(toy, tmp_path)
    assert "would overwrite" in cli(tmp_path, tmp_path / "stores.csv")[2]
    assert cli(tmp_path, tmp_path / "plan.csv", "--iterations", 3000)[0] == 0


def test_a_failed_write_keeps_the_previous_file(tmp_path):
    output = written(tmp_path / "out", "earlier")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))  # noqa: E731
    status, _, err = finish(start(TOY, output, 100, preexec_fn=limit, env=NO_CACHE))
    assert status == 2 and "cannot be written: File too large" in err
    assert output.read_text() == "earlier" and list(tmp_path.iterdir()) == [output]


@pytest.mark.parametrize("size", [0, 20, 3000])
@pytest.mark.parametrize("command", ["solve", "convert"])
def test_a_workbook_that_cannot_be_written_is_a_clear_error(tmp_path, command, size):
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))  # noqa: E731
    replay = ["--iterations", 300] * (command == "solve")
    status, _, err = finish(
        start(command, MEDIUM, tmp_path / "a.xlsx", *replay, preexec_fn=limit, env=NO_CACHE)
    )
    assert status == 2 and "a.xlsx: cannot be written" in err
    assert all(line.startswith("wlp: ") for line in err.splitlines())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_device_is_a_clear_error(cli):
    status, _, err = cli(TOY, "/dev/full", "--iterations", 3000)
    assert status == 2 and "No space left" in err


def test_a_link_and_a_files_mode_survive(cli, tmp_path):
    target = written(tmp_path / "target", "earlier")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    cli(TOY, tmp_path / "link", "--iterations", 3000)
    assert (tmp_path / "link").is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == (OPTIMAL, 0o640)


def test_standard_output_gets_the_solution_alone(tmp_path):
    status, out, err = finish(start(TOY, "/dev/stdout", 100))
    assert (status, out) == (0, OPTIMAL) and "Cost: 6757" in err
    with written(tmp_path / "log", "before ").open("a") as log:
        finish(start(TOY, "/dev/stdout", 100, stdout=log))
    assert (tmp_path / "log").read_text() == f"before {OPTIMAL}"


def test_a_pipe_is_written_once_and_stays_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = start(TOY, tmp_path / "pipe", 100)
    assert (tmp_path / "pipe").read_text() == OPTIMAL
    assert finish(process)[0] == 0 and (tmp_path / "pipe").is_fifo()


def test_waiting_for_a_pipes_reader_can_be_interrupted(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = start(TOY, tmp_path / "pipe", 100, "--trace", tmp_path / "trace")
    wait_until((tmp_path / "trace").exists)
    wait_until(lambda: process.terminate() or process.poll() is not None)
    assert finish(process)[0] in (130, -signal.SIGTERM)


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs /proc")
def test_a_terminal_gets_a_progress_bar_from_a_single_thread(tmp_path):
    reader, terminal = pty.openpty()
    process = start(MEDIUM, tmp_path / "out", 1000, stderr=terminal)
    os.close(terminal)
    os.set_blocking(reader, False)
    shown = bytearray()

    def bar_has_cost():
        try:
            shown.extend(os.read(reader, 4096))
        except BlockingIOError:
            return False
        return b"best" in shown and b"gap" in shown

    try:
        wait_until(bar_has_cost)
        assert len(list(Path(f"/proc/{process.pid}/task").iterdir())) == 1
    finally:
        process.kill()
        finish(process)
        os.close(reader)


def test_a_device_that_only_claims_to_be_a_terminal_gets_no_bar(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert cli(TOY, tmp_path / "out", "--iterations", 3000)[::2] == (0, "")


def test_files_without_numbers_are_not_all_one_file(tmp_path, monkeypatch):
    output, stat = written(tmp_path / "out", "earlier"), Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result([mode, 0, 1, *rest[1:]])

    monkeypatch.setattr(Path, "stat", unnumbered)
    Outputs([TOY], overwrite=False).claim(output, Content.PLAN).write([b"later"])
    assert output.read_text() == "later"
    with pytest.raises(wlp.InputError, match="would overwrite"):
        Outputs([output], overwrite=False).claim(output, Content.PLAN)
