import ast
import subprocess
import sys
from pathlib import Path

import pytest

import exergymap


@pytest.mark.parametrize("package", ["core", "geostat"])
def test_imports_nothing_else_of_the_package(package):
    modules = {
        node.module
        for path in (Path(exergymap.__file__).parent / package).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("exergymap")
    }
    assert {module.split(".")[1] for module in modules} == {package}


def test_the_snakefile_imports_nothing_heavy():
    code = (
        "import sys; from exergymap.plan import *; Plan(DEFAULT_CONFIG, Path(), thorough=False);"
        "print(*{'numpy', 'pandas', 'scipy', 'matplotlib', 'pvlib', 'shapely'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
