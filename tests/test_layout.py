"""No import runs in a circle, for types either, and the method keeps to the master's interface."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT


@pytest.mark.host
def test_imports_run_one_way():
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("gpuqp/**/*.py")
    }
    graph = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text())):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                inner = f"{node.module}.{alias.name}"
                graph[name] |= {inner if inner in files else node.module} & files.keys()
    assert len(list(TopologicalSorter(graph).static_order())) == len(files)


@pytest.mark.host
def test_the_method_uses_the_master_through_its_interface():
    source = "".join(path.read_text() for path in ROOT.glob("gpuqp/bundle/**/*.py"))
    assert set(re.findall(r"from gpuqp\.master(\S*) import", source)) == {".interface"}
    assert re.findall(r"master\.(?:host|bundle|split)\b", source) == []
