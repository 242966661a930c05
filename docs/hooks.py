"""MkDocs hooks. The pages are written for the repository, and these make a site of them."""

import contextlib
import html
import io
import os
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound

import wlp
from wlp.cli.main import COMMANDS, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = (
    "*.md",
    "docs/*.md",
    "docs/*.png",
    "docs/*.css",
    "data/README.md",
    "data/records/*.md",
    "wlp/bench/*.md",
)
LINK = re.compile(r"(?<=\]\()[^)#:]+(?=\))")
FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def on_files(files, config):
    """The pages at their own paths, the generated ones, and a page per file that they link to."""
    site = [file for file in files if file.src_dir != config.docs_dir]  # the theme's
    texts = {"docs/commands.md": _commands(), "docs/reference.md": _reference()}
    for path in (path for pattern in PAGES for path in ROOT.glob(pattern)):
        site.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, False))
        for link in LINK.findall(path.read_text()) if path.suffix == ".md" else ():
            if source := _source(path, link):
                texts[f"source/{source}.html"] = _listing(source)
    return Files([*site, *(File.generated(config, at, content=text) for at, text in texts.items())])


def on_page_markdown(markdown, page, **_):
    path = ROOT / page.file.src_uri

    def on_the_site(link):
        source = _source(path, link[0])
        return os.path.relpath(ROOT / f"source/{source}.html", path.parent) if source else link[0]

    return LINK.sub(on_the_site, markdown)


def on_page_content(content, **_):
    """Formulas become MathML, which needs no script from elsewhere."""

    def as_mathml(formula):
        latex = html.unescape(formula[2]).replace("{aligned}", "{align*}")
        return convert(latex, display="block" if formula[1] == "div" else "inline")

    return FORMULA.sub(as_mathml, content)


def _source(page, link):
    """The path of what it leads to, unless that is a page, a picture, or missing."""
    target = (page.parent / link).resolve()
    is_source = os.path.isfile(target) and target.suffix not in (".md", ".png")  # noqa: PTH113
    return target.relative_to(ROOT).as_posix() if is_source else None


def _listing(source):
    try:
        lexer = get_lexer_for_filename(source)
    except ClassNotFound:
        lexer = TextLexer()
    page = HtmlFormatter(full=True, title=source, encoding="utf-8")
    return highlight((ROOT / source).read_text(), lexer, page)


def _commands():
    parts = ["# Commands"]
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
            main([command, "--help"])
        parts.append(f"## {command}\n\n```text\n{printed.getvalue()}```")
    return "\n\n".join(parts)


def _reference():
    # mkdocstrings sees only the names that are loaded.
    vars(wlp).update({name: getattr(wlp, name) for name in wlp.__all__})
    names = [name for name in wlp.__all__ if name != "__version__"]
    names += [f"plots.{name}" for name in wlp.plots.__all__]
    return "\n\n".join(["# Python reference", *(f"::: wlp.{name}" for name in names)])
