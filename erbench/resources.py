"""Where the built-in instances, experiments and archives are: in a wheel, or beside a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
EXPERIMENTS = _ROOT / "experiments"
ARCHIVES = _ROOT / "reports" / "benchmark"  # a published folder for each track
