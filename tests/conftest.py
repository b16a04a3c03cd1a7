"""Seeded and quick by default; `--hypothesis-profile=deep` searches far longer, unseeded."""

import json
import os
from dataclasses import dataclass

# Must precede numpy: idle BLAS threads only slow these small problems down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

_PATIENT = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, database=None, **_PATIENT)
settings.register_profile("deep", max_examples=2000, **_PATIENT)
settings.load_profile("quick")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("solve", "mgh/beale").status`."""
    from tercet.cli import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return run
