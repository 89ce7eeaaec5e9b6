"""Run Python and the command line in a child process."""

import os
import subprocess
import sys

from tests.support import ROOT


def environment(**changes):
    """This process's, with the checkout importable. A value of None removes a variable."""
    merged = os.environ | changes
    merged["PYTHONPATH"] = os.pathsep.join(map(str, filter(None, [merged.get("PYTHONPATH"), ROOT])))
    return {name: str(value) for name, value in merged.items() if value is not None}


def python(*arguments, launcher=(), stdin=None, cwd=None, **changes):
    command = [*launcher, sys.executable, *map(str, arguments)]
    options = {"capture_output": True, "text": True, "timeout": 600, "check": False}
    return subprocess.run(command, input=stdin, cwd=cwd, env=environment(**changes), **options)
