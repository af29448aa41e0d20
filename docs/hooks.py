"""Adds to the site the README as its first page, a reference for each module, and the notebooks.

The site's menu is the README's table of contents.
"""

import re
import runpy
from html import unescape
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

MODULE = re.compile(r"^\| `([\w.]+)` \|", re.M)
"""The first cell of a row in api.md."""
CONTENTS = re.compile(r"^\| ([^|]+) \| (\[.*) \|$", re.M)
"""A row of the README's table of contents."""
LINK = re.compile(r"\[(.+?)\]\((.+?)\)")
MATHEMATICS = re.compile(
    r'<(?:span|div) class="arithmatex">(?:\\\((.*?)\\\)|\\\[(.*?)\\\])</\w+>', re.S
)


class Notebook(File):
    """Links lead to it by its own name, as they do on a code host."""

    def is_documentation_page(self):
        return True


def modules(config):
    return MODULE.findall(Path(config.docs_dir, "api.md").read_text("utf-8"))


def readme(config):
    """With its links as they are from inside the docs."""
    return Path(config.docs_dir, "../README.md").read_text("utf-8").replace("](docs/", "](")


def on_config(config):
    course = Path(config.docs_dir, "course")
    lessons = [*sorted(course.glob("*.ipynb")), *sorted(course.glob("*.md"))]
    config.nav = [{"Home": "index.md"}]
    for purpose, links in CONTENTS.findall(readme(config)):
        config.nav.append({purpose: [{title: page} for title, page in LINK.findall(links)]})
        if "(course.md)" in links:
            config.nav.append({"Lessons": [f"course/{path.name}" for path in lessons]})
    config.nav.append({"Reference": [{name: f"api/{name}.md"} for name in modules(config)]})


def on_files(files, config):
    files.append(File.generated(config, "index.md", content=readme(config)))
    for name in modules(config):
        files.append(File.generated(config, f"api/{name}.md", content=f"::: {name}"))
    notebooks = runpy.run_path(str(Path(config.docs_dir, "notebooks.py")))
    for path in notebooks["NOTEBOOKS"]:
        uri, page = f"course/{path.name}", notebooks["as_markdown"](notebooks["read"](path))
        files.remove(files.get_file_from_path(uri))
        files.append(Notebook.generated(config, uri, content=page))
    return files


def on_page_content(html, **_):
    """Mathematics becomes MathML, which a browser typesets with no script."""

    def typeset(found):
        inline, block = found.groups()
        return convert(unescape(inline or block), display="inline" if inline else "block")

    return MATHEMATICS.sub(typeset, html)


def on_page_markdown(markdown, page, **_):
    return (
        MODULE.sub(r"| [`\1`](api/\1.md) |", markdown)
        if page.file.src_uri == "api.md"
        else markdown
    )
