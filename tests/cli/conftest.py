import json
from pathlib import Path

import pytest

from gpuqp.cli import main
from gpuqp.problems import FORMATS
from tests.support.files import sample


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs gpuqp in a folder with one sample of each format. Returns code, output and errors."""
    monkeypatch.chdir(tmp_path)
    for format in FORMATS:
        Path(format).write_text(sample(format)[1])

    def call(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as end:
            code = end.code
        out, err = capsys.readouterr()
        errors = [line for line in err.splitlines() if "compiling" not in line]
        return code, json.loads(out) if out and "--json" in arguments else out, errors

    return call
