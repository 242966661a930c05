import os
import time

import pytest
from hypothesis import HealthCheck, settings

import wlp
from support import TOY

settings.register_profile(
    "default",
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("default"), derandomize=False, max_examples=3000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "default"))


@pytest.fixture
def toy():
    return wlp.read_instance(TOY)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run a command in this process: (exit status, standard output, standard error)."""
    from wlp.cli.main import main

    # The time limit would otherwise count from the start of the whole test run.
    for command in "solve", "explain", "scenarios":
        monkeypatch.setattr(f"wlp.cli.{command}.start_time", time.monotonic)

    def call(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return call
