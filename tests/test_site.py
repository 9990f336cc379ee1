"""The parts of the site that can be tested without building it. `make docs` checks the rest."""

import re
import runpy
import tomllib

import pytest

from srgmlab._resources import ROOT


def extension(name):
    return runpy.run_path(str(ROOT / f"docs/_site/site_{name}.py"))


def test_tools_are_pinned_and_not_needed_at_run_time():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    tools, needed, pinned = (
        set(re.findall(r"^[\w-]+", "\n".join(lines), re.M))
        for lines in (
            project["optional-dependencies"]["docs"],
            project["dependencies"],
            (ROOT / "constraints.txt").read_text().splitlines(),
        )
    )
    assert tools <= pinned and not tools & needed


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", '<script src="https://example.invalid/x"></script>'),
        ("a.html", '<link rel="stylesheet" href="//example.invalid/x">'),
        ("a.html", '<img srcset="a.png 1x, http://example.invalid/x 2x">'),
        ("a.html", "<style>@import 'https://example.invalid/x';</style>"),
        ("a.html", '<p style="background: url(https://example.invalid/x)">'),
        ("a.html", '<script type="module">import x from "https://example.invalid/x"</script>'),
        ("a.css", '@font-face { src: url("https://example.invalid/x") }'),
        ("a.js", 'fetch("https://example.invalid/x")'),
    ],
)
def test_remote_load_is_found(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    [(found, address)] = extension("offline")["remote_loads"](tmp_path)
    assert found == name and address.endswith("//example.invalid/x")


def test_links_and_local_files_are_allowed(tmp_path):
    (tmp_path / "a.html").write_text(
        '<a href="https://example.invalid">x</a><img src="data:image/png;base64,//8="><img src="a.png">'
    )
    assert extension("offline")["remote_loads"](tmp_path) == []


def test_site_files_load_nothing_remote():
    assert extension("offline")["remote_loads"](ROOT / "docs") == []


def test_formula_takes_the_colour_of_the_text_and_refuses_a_misspelt_command():
    pytest.importorskip("ziamath")
    svg = extension("formulas")["svg"]
    drawn = svg(r"\frac{a}{\sqrt{b}}", True)
    assert set(re.findall(r'(?:fill|stroke)="(\w+)"', drawn)) - {"none"} == {"currentColor"}
    with pytest.raises(ValueError, match="lamda"):
        svg(r"\lamda", True)


def test_new_page_joins_the_navigation(tmp_path):
    pytest.importorskip("sphinx")
    (tmp_path / "docs").mkdir()
    for name in "abc":
        (tmp_path / f"docs/{name}.md").touch()
    (tmp_path / "README.md").write_text("[c](docs/c.md) [b](docs/b.md)")
    manual = extension("pages")["navigation"](tmp_path)["Manual"]
    assert manual[:3] == ["docs/c.md", "docs/b.md", "docs/a.md"]
