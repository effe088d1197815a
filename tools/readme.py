"""Find the README's example, so that tests run the very text that a reader copies."""

import re
from pathlib import Path


def first_example(readme: Path) -> str:
    """The first block of Python."""
    found = re.search(r"^```python\n(.*?)^```", readme.read_text(encoding="utf-8"), re.M | re.S)
    if not found:
        raise ValueError(f"{readme} has no block of Python")
    return found[1]
