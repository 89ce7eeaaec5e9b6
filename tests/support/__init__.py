"""What the tests share: paths, test functions and independent checks."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
EMULATOR = ROOT / "tests" / "emulator"
INSTANCES = ROOT.parent / "shared" / "instances"
