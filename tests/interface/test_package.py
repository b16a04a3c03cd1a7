"""The public surface, and what each layer may import."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tercet

ROOT = Path(__file__).parents[2]
MAY_IMPORT = {
    "spec": set(),
    "reference": {"spec"},
    "fast": {"spec"},
    "problems": {"spec"},
    "proofs_checks": {"spec", "reference", "fast", "problems"},
}


def layers_imported(source, depth):
    """The other top-level folders that a file, `depth` folders down, imports."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level == depth + 1:
            found |= {node.module.split(".")[0]} if node.module else {a.name for a in node.names}
    return found


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    for file in (ROOT / layer).rglob("*.py"):
        imported = layers_imported(file.read_text("utf-8"), len(file.relative_to(ROOT).parts) - 1)
        assert imported - {layer, "__version__"} <= MAY_IMPORT[layer], file


def test_a_forbidden_import_is_seen():
    assert layers_imported("from ..reference.step import Step\nfrom . import x", 1) == {"reference"}


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import tercet.fast", "mpmath sympy typer click rich scipy hypothesis"),
        ("import tercet.cli; tercet.cli.build()", "numpy mpmath sympy scipy hypothesis"),
    ],
)
def test_light_entry_points_stay_light(code, absent):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert not set(loaded.stdout.decode().split()) & set(absent.split())


def test_every_public_name_exists():
    assert all(getattr(tercet, name) for name in tercet.__all__)
    assert not hasattr(tercet, "missing")


def test_the_wheel_lists_every_package():
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    for layer in (*MAY_IMPORT, "interface"):
        for init in (ROOT / layer).rglob("__init__.py"):
            name = ".".join(("tercet", *init.parent.relative_to(ROOT).parts))
            assert f'"{name.replace(".interface", "")}",' in text
