"""Adds to the site a reference page for each public module, and a page for each notebook."""

import re
import runpy
from html import unescape
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

MODULE = re.compile(r"^\| `([\w.]+)` \|", re.M)
"""The first cell of a row in api.md."""
MATHEMATICS = re.compile(
    r'<(?:span|div) class="arithmatex">(?:\\\((.*?)\\\)|\\\[(.*?)\\\])</\w+>', re.S
)


class Notebook(File):
    """Links lead to it by its own name, as they do on a code host."""

    def is_documentation_page(self):
        return True


def modules(config):
    return MODULE.findall(Path(config.docs_dir, "api.md").read_text("utf-8"))


def on_config(config):
    config.nav.append({"API reference": [{name: f"api/{name}.md"} for name in modules(config)]})


def on_files(files, config):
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
