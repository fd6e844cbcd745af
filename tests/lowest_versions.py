"""Print pip's constraints for the lowest version of each dependency that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
# Our own tools and the peers of the benchmarks are nothing that users install.
used = [
    requirement
    for name, listed in extras.items()
    if name not in ("test", "dev", "peers")
    for requirement in listed
]
for requirement in dict.fromkeys(project["dependencies"] + used):
    print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))
