"""The Python code of a page of the manual."""

import re


def code_of(path, with_cupy=False):
    blocks = re.findall(r"^```python\n(.*?)^```", path.read_text(), re.MULTILINE | re.DOTALL)
    return "\n".join(block for block in blocks if with_cupy or "import cupy" not in block)
