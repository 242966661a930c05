import hashlib
import http.server
import subprocess
import sys
import threading
from functools import partial

import pytest

from support import ENVIRONMENT, ROOT, written

CONTENT = b"1 1\n5 5\n1 1\n"


@pytest.fixture
def fetch(tmp_path):
    """Fetch files of these names from a local server, which has `good` and `altered`."""
    remote = tmp_path / "remote" / "owner" / "repository" / "abc" / "a folder"
    remote.mkdir(parents=True)
    written(remote / "good", CONTENT)
    written(remote / "altered", CONTENT + b"1")
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "remote")
    server = http.server.HTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    environment = ENVIRONMENT | {
        "WLP_BENCHMARK_DATA": str(tmp_path / "data"),
        "WLP_DATA_MIRROR": f"http://127.0.0.1:{server.server_port}",
        "no_proxy": "127.0.0.1",
    }

    def call(*names):
        digest = hashlib.sha256(CONTENT).hexdigest()
        rows = [f"sets/{name},owner/repository,abc,a folder/{name},{digest}\n" for name in names]
        written(tmp_path / "sources.csv", "file,repository,commit,path,sha256\n" + "".join(rows))
        script = ROOT / "benchmarks" / "fetch_data.py"
        command = [sys.executable, script, "--sources", tmp_path / "sources.csv"]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    yield call
    server.shutdown()
    server.server_close()


def test_only_files_with_the_right_checksum_are_kept(fetch, tmp_path):
    done = fetch("altered", "absent", "good")
    assert done.returncode == 1 and "1 of 3 files" in done.stdout
    assert "sets/altered: SHA256" in done.stderr and "sets/absent: 404" in done.stderr
    assert [path.name for path in (tmp_path / "data" / "sets").iterdir()] == ["good"]


def test_a_damaged_copy_is_fetched_again_and_a_sound_one_is_not(fetch, tmp_path):
    copy = tmp_path / "data" / "sets" / "good"
    copy.parent.mkdir(parents=True)
    written(copy, "damaged")
    assert fetch("good").returncode == 0 and copy.read_bytes() == CONTENT
    next((tmp_path / "remote").rglob("good")).unlink()
    assert fetch("good").returncode == 0
