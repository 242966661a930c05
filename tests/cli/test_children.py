"""The processes of `--jobs` and of a cluster end with the command, however that ends."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import wlp
from clusters import WORKER, address_in, dask
from support import ENVIRONMENT, TOY, finish, solve, start, wait_until, written

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends the signals of POSIX")
CALLS = {
    "sweep": "sweep {hard} {out}/s.csv 1000 --scale-demand 1,1.01,1.02",
    "explain": "explain {hard} {plan} {out}/why.csv 20",
    "bench": "bench {hard} --seeds 1-3 --min-seconds 1000 --out {out}/campaign",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, instance = (
        tmp_path_factory.mktemp("hard"),
        wlp.generate_instance(40, 100, 1, conflict_density=0.3),
    )
    wlp.write_instance(instance, folder / "hard.dzn")
    wlp.write_solution(instance, solve(instance), folder / "plan.txt")
    return {"hard": folder / "hard.dzn", "plan": folder / "plan.txt"}


def searching(process):
    """Those of its descendants that have loaded the search."""

    def has_loaded(child):
        try:
            return "wlpcore/moves" in Path(f"/proc/{child.pid}/maps").read_text()
        except OSError:
            return False

    return list(filter(has_loaded, psutil.Process(process.pid).children(recursive=True)))


def has_ended(child):
    try:
        return child.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
@pytest.mark.parametrize(
    ("command", "ending"),
    [*((command, "SIGHUP") for command in CALLS), ("sweep", "SIGKILL"), ("bench", "SIGINT")],
)
def test_no_child_and_no_temporary_file_is_left(tmp_path, files, command, ending):
    (scratch := tmp_path / "scratch").mkdir()
    call = CALLS[command].format(out=tmp_path, **files).split()
    process = start(*call, "--jobs", 2, env=ENVIRONMENT | {"TMPDIR": str(scratch)})
    wait_until(lambda: len(searching(process)) == 2)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number := getattr(signal, ending))
    status, _, err = finish(process)
    assert status == (-number if ending == "SIGKILL" else 130) and "Traceback" not in err
    wait_until(lambda: all(map(has_ended, children)))
    assert list(scratch.iterdir()) == []


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
def test_a_cluster_drops_the_runs_at_ctrl_c_and_a_lost_scheduler_is_an_error(tmp_path, files):
    call = CALLS["sweep"].format(out=tmp_path, **files).split()
    # With a nanny, as users start them, workers are daemons.
    with (
        dask(tmp_path, "scheduler", "--port", "0") as scheduler,
        dask(tmp_path, *WORKER[:-1]) as worker,
    ):

        def runs():
            return [child for child in searching(worker) if "loky" in " ".join(child.cmdline())]

        process = start(*call, "--scheduler", address_in(tmp_path))
        wait_until(runs)
        process.send_signal(signal.SIGINT)
        assert finish(process)[0] == 130
        wait_until(lambda: not runs())

        process = start(*call, "--scheduler", address_in(tmp_path))
        wait_until(runs)
        (run,) = runs()
        scheduler.kill()
        status, _, err = finish(process)
        wait_until(lambda: has_ended(run))
    assert status == 2 and "lost the scheduler" in err


def test_a_script_needs_no_guard_around_its_main_part(tmp_path):
    text = f"import wlp\nprint(wlp.sweep(wlp.read_instance({os.fspath(TOY)!r}), 2, jobs=2)[0].cost)"
    script = written(tmp_path / "script.py", text)
    printed = subprocess.run([sys.executable, script], env=ENVIRONMENT, capture_output=True)
    assert (printed.stdout.split(), printed.stderr) == ([b"6757"], b"")
