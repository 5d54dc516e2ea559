"""Run the manual's examples.

A page's `python` and shell blocks run in order, in one empty directory that holds a copy of
examples/. Its Python blocks share their variables. A block that cannot run here has
`<!-- not run: reason -->` on the line above it.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import mqap

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LANGUAGES = {"python": "python", "py": "python", "sh": "sh", "bash": "sh", "shell": "sh"}
FENCED = re.compile(
    r"(?P<excuse><!-- not run: \S[^\n]*-->\s*?)?"
    r"^(?P<fence> *`{3,})(?P<language>\w*)[^\n]*\n(?P<code>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
# The blank lines put each statement on its line of the page, for tracebacks.
RUNNER = """
def _run(page, blocks):
    import subprocess
    for language, line, code in blocks:
        print(f"--- {page}, line {line}", flush=True)
        if language == "python":
            exec(compile("\\n" * (line - 1) + code, page, "exec"), globals())
        elif subprocess.run(["bash", "-e", "-o", "pipefail", "-c", code]).returncode:
            raise SystemExit(f"{page}, line {line}: a command failed")

_run(*__import__("json").load(__import__("sys").stdin))
"""


def runnable_blocks(page):
    """Each block's language, first line and code."""
    text = page.read_text(encoding="utf-8")
    return [
        (language, text.count("\n", 0, block.start("code")) + 1, textwrap.dedent(block["code"]))
        for block in FENCED.finditer(text)
        if (language := LANGUAGES.get(block["language"])) and not block["excuse"]
    ]


def run_page(page, directory):
    commands, work = directory / "bin", directory / "work"
    shutil.copytree(ROOT / "examples", work / "examples")
    commands.mkdir()
    for name, arguments in {"python": "", "mqap": "-m mqap"}.items():
        script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n'
        (commands / name).write_text(script)
        (commands / name).chmod(0o755)
    environment = {
        **os.environ,
        "PATH": f"{commands}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(Path(mqap.__file__).parent.parent),
        "MPLBACKEND": "Agg",
    }
    return subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps([str(page), runnable_blocks(page)]),
        cwd=work,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@pytest.mark.parametrize("page", list(filter(runnable_blocks, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    done = run_page(page, tmp_path)
    print(done.stdout)
    assert done.returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = FENCED.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", re.sub(r"`[^`\n]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("```python\nraise KeyError(seen)\n```", "KeyError: 'made'"),
        ("- item\n  ```sh\n  false\n  true\n  ```", "line 18: a command failed"),
    ],
)
def test_a_failing_block_fails_its_page(last, message, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```sh\ntest -d examples\nprintf made > file\n```\n"
        "<!-- not run: it fails -->\n\n```sh\nfalse\n```\n"
        "```text\nno code\n```\n"
        f"```python\nseen = open('file').read()\n```\n{last}\n"
    )
    done = run_page(page, tmp_path)
    assert done.returncode != 0
    assert message in done.stdout
