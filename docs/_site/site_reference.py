"""Write a page for each public name into docs/reference/, from the modules' `__all__`."""

import functools
import importlib
import inspect
import shutil

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

MODULES = ["srgmlab", "srgmlab.ledger", "srgmlab.notebook"]


def members(cls):
    """Yield the directive and name of each public method and property that srgmlab defines."""
    for name in dir(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        if name.startswith("_") or owner.__module__.partition(".")[0] != "srgmlab":
            continue
        member = vars(owner)[name]
        if isinstance(member, property | functools.cached_property):
            yield "autoproperty", name
        elif inspect.isfunction(inspect.unwrap(getattr(cls, name, None))) or isinstance(
            member, classmethod
        ):
            yield "automethod", name


def heading(text, rule="="):
    return f"{text}\n{rule * len(text)}\n\n"


def listing(items):
    return "".join(f"   {item}\n" for item in items) + "\n"


def page(module, name, value):
    text = heading(name) + f".. currentmodule:: {module}\n\n"
    if not inspect.isclass(value):
        return text + f".. auto{'function' if callable(value) else 'data'}:: {name}\n"
    text += f".. auto{'exception' if issubclass(value, Exception) else 'class'}:: {name}\n\n"
    return text + listing(f".. {directive}:: {member}\n" for directive, member in members(value))


def pages():
    """Yield each page's path and text. A name that two modules export gets one page."""
    described = {}
    for module in MODULES:
        source = importlib.import_module(module)
        # The two kinds have a folder each, since fit and Fit are one file name on some systems.
        kinds = {"functions": [], "classes": []}
        repeated = []
        for name in sorted(source.__all__, key=str.lower):
            value = getattr(source, name)
            if id(value) in described:
                repeated.append(f"``{module}.{name}`` is :obj:`{described[id(value)]}`.\n\n")
                continue
            described[id(value)] = f"{module}.{name}"
            kind = "classes" if inspect.isclass(value) else "functions"
            kinds[kind].append(name)
            yield f"{kind}/{module}.{name}.rst", page(module, name, value)

        index = heading(module) + f".. automodule:: {module}\n\n" + "".join(repeated)
        entries = [f"{kind}/{module}.{name}" for kind in kinds for name in kinds[kind]]
        index += ".. toctree::\n   :hidden:\n\n" + listing(entries)
        for kind, names in kinds.items():
            if names:
                index += heading(kind.capitalize(), "-")
                index += ".. autosummary::\n   :signatures: none\n\n" + listing(names)
        yield f"{module}.rst", index


def write(app):
    folder = app.srcdir / "docs/reference"
    shutil.rmtree(folder, ignore_errors=True)
    for name, text in pages():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def hide_constructor(app, kind, name, value, options, signature, returned):
    """Show no arguments for a class that documents none, such as a result that a function makes."""
    documented = "Parameters\n---" in (inspect.getdoc(value) or "")
    if signature and inspect.isclass(value) and not documented:
        return "", None
    return None


class LinkNames(SphinxTransform):
    """Link each public name in the first table of docs/api.md to its page."""

    default_priority = 500

    def apply(self):
        table = self.document.next_node(nodes.table)
        if self.env.docname != "docs/api" or table is None:
            return
        for code in list(table.findall(nodes.literal)):
            if not isinstance(code.parent, addnodes.pending_xref | nodes.reference):
                target = dict(refdomain="py", reftype="obj", reftarget=f"srgmlab.{code.astext()}")
                code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def setup(app):
    app.connect("builder-inited", write)
    app.connect("autodoc-process-signature", hide_constructor, priority=400)
    app.add_transform(LinkNames)
    return {"parallel_read_safe": True}
