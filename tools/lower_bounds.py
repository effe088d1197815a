"""Print the dependencies, each pinned to its lower bound, for `make lower-bounds`."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["excel"] + extras["parquet"]
    print(*(requirement.replace(">=", "==") for requirement in requirements))
