"""What the tests share: paths, test functions and independent checks."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
EMULATOR = ROOT / "tests" / "emulator"
RELEASED = ROOT / "tests" / "released"  # what releases have stored; never regenerate it
MODELS = ROOT.parent / "shared" / "models"
INSTANCES = ROOT.parent / "shared" / "instances"
