"""Runs every example in the README and the manual, and follows every link."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_examples(text, cli):
    """Python blocks share a namespace. Of a sh block, the `tercet` commands run."""
    namespace = {"__name__": "example"}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(block, "<example>", "exec"), namespace)
        for line in block.replace("\\\n", " ").splitlines() if language == "sh" else ():
            if line.startswith("tercet "):
                run_command(line, cli)


def run_command(line, cli):
    expected = re.search(r"# exits (\d)", line)
    words, target = shlex.split(line, comments=True)[1:], None
    if ">" in words:
        *words, _, target = words
    done = cli(*words)
    assert done.status == (int(expected[1]) if expected else 0), f"{line}\n{done.out}{done.err}"
    if target:
        Path(target).write_text(done.out, "utf-8")


@pages
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    run_examples(page.read_text("utf-8"), cli)


@pytest.mark.parametrize("text", ["```sh\ntercet solve nothing\n```", "```python\nassert 0\n```"])
def test_a_broken_example_is_caught(text, cli):
    with pytest.raises(AssertionError):
        run_examples(text, cli)


@pages
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:|#)([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
