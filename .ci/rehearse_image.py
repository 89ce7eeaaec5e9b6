"""Perform the Dockerfile's CPU build without Docker, and run gpuqp as a container would.

The ARG, ENV, COPY and RUN lines are read from the Dockerfile itself, with their paths moved under
the given folder. The demo then runs as an unprivileged user who can write only a temporary folder.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Template

ROOT = Path(__file__).resolve().parents[1]
STAGES = "base", "build-cpu", "runtime"
NOBODY = 54321  # has no account, like an arbitrary --user
# Each block admits one of its two items, so the bound is 3 + 4. The LP bound is 8.5.
MODEL = b"""max
 obj: 3 a + 2 b + 4 c + d
st
 tie: a + b + c + d <= 3
 first: 2 a + 2 b <= 3
 second: 2 c + 2 d <= 3
binary
 a b c d
end
"""


def instructions(folder: Path) -> Iterator[tuple[str, str]]:
    text, stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " "), None
    text = re.sub(r"(?<![\w/])/(?=(opt|src|tmp)\b)", f"{folder}/", text)
    for word, rest in re.findall(r"^([A-Z]+) (.*)", text, re.MULTILINE):
        stage = rest.split()[-1] if word == "FROM" else stage
        if stage in STAGES:
            yield word, rest


def copy(*sources: str, target: Path) -> None:
    for source in (ROOT / source for source in sources):
        if source.is_dir():
            shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            target.mkdir(exist_ok=True)
            shutil.copy(source, target)


def build(folder: Path) -> dict[str, str]:
    """Returns the image's environment."""
    tools = folder / "bin"
    tools.mkdir(parents=True)
    (tools / "python").symlink_to(sys.executable)
    variables = {"PATH": f"{tools}:{os.defpath}"}
    for word, rest in instructions(folder):
        if word in ("ARG", "ENV"):
            pairs = (pair.split("=", 1) for pair in shlex.split(rest))
            variables |= {name: Template(value).substitute(variables) for name, value in pairs}
        elif word == "COPY":
            *sources, target = rest.split()
            copy(*sources, target=Path(target))
        elif word == "RUN":
            subprocess.run(["sh", "-ec", rest], env=os.environ | variables, cwd=folder, check=True)
    return variables


def confinement(folder: Path) -> list[str]:
    """The prefix of a command that may write nothing of the image."""
    if os.geteuid() != 0:
        subprocess.run(["chmod", "-R", "a-w", folder / "opt"], check=True)
        return []
    prefix = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
    if subprocess.run([*prefix, "test", "-r", os.__file__]).returncode:
        # This Python lies in a private folder, such as root's home, and would silently load the
        # system's library in place of its own. Grant reading, not writing.
        prefix += ["--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"]
    return prefix


def main(folder: Path) -> None:
    variables = build(folder)
    shutil.rmtree(folder / "src")
    (folder / "tmp").mkdir()
    (folder / "tmp").chmod(0o1777)
    variables |= {"HOME": "/nonexistent", "TMPDIR": str(folder / "tmp")}
    command = [*confinement(folder), "gpuqp", "demo", "--json", "--plot", f"{folder}/tmp/run.png"]
    try:
        output = subprocess.check_output(command, env=variables, cwd=folder)
        solve = [*confinement(folder), "gpuqp", "solve", "-", "--relax", "tie", "--json"]
        solved = subprocess.check_output(solve, input=MODEL, env=variables, cwd=folder)
    finally:
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    facts = json.loads(output)
    print(facts)
    assert facts["status"] == "optimal" and abs(json.loads(solved)["bound"] - 7) < 1e-4
    assert facts["compile_seconds"] == 0, "the code compiled at build time was not used"
    assert not list(folder.glob("opt/**/cuda_emulator")), "the emulator is in the wheel"


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
