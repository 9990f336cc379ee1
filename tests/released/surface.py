"""Describe what the installed srgmlab offers, as flat entries that a later version must keep.

To record a release, run `python tests/released/surface.py tests/released/<commit>` in it.
"""

import argparse
import ast
import dataclasses
import inspect
import json
import sys
from pathlib import Path
from unittest import mock

import nbformat

import srgmlab as sl
import srgmlab.ledger
import srgmlab.notebook
from srgmlab._resources import ROOT
from srgmlab.cli.main import main

NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("papers_repro/*/reproduce.ipynb")])


def arguments(label, function):
    """An entry for each argument, with its place and default, and one for those required."""
    found, required = {}, []
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name.startswith("_") or p.name in ("self", "cls"):
            continue
        where = f"place {place}" if p.kind < p.VAR_POSITIONAL else "named"
        if p.default is not p.empty:
            where += f", default {p.default!r}"
        elif p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            required.append(p.name)
        found[f"{label}({p.name})"] = where
    return found | {f"{label} requires": required}


def members(label, kind):
    found = {}
    own = [base for base in kind.__mro__ if base.__module__.startswith("srgmlab")]
    if any("__init__" in vars(base) for base in own):
        found |= arguments(label, kind)
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in {*fields, *(name for base in own for name in vars(base))}:
        if not name.startswith("_"):
            found[f"{label}.{name}"] = "member"
            if inspect.isroutine(member := getattr(kind, name, None)) and callable(member):
                found |= arguments(f"{label}.{name}", member)
    if issubclass(kind, BaseException):
        found |= {f"{label} is a {base.__name__}": "base" for base in kind.__mro__[1:]}
    return found


def python_names():
    found = {}
    for module in (sl, srgmlab.ledger, srgmlab.notebook):
        for name in module.__all__:
            label, value = f"{module.__name__}.{name}", getattr(module, name)
            found |= members(label, value) if inspect.isclass(value) else arguments(label, value)
            found[label] = "class" if inspect.isclass(value) else "function"
    return found


def attributes():
    """What only an instance shows."""
    data = sl.load_dataset("bell_labs")
    result, explorer = sl.compare(data, "GO,DS"), sl.explore(data)
    instances = [
        result,
        result.rank(),
        sl.forecast(data, 15),
        sl.Ledger("sprt"),
        *explorer.children,
        sl.league(["bell_labs"], "GO", progress=False),
        sl.compare_covariates(sl.load_dataset("dmetrics1"), "GM", most=0),
        sl.fit_covariates(sl.load_dataset("dmetrics1")),
        sl.audit("model,a,b,MSE\nGO,104.00,0.2507,6.474", data),
        sl.Report(data),
    ]
    found = {
        f"srgmlab.{kind.__name__}.{name}": "member"
        for instance in instances
        for kind in type(instance).__mro__  # an instance of a subclass serves as one of its base
        for name in vars(instance)
        if not name.startswith("_")
    }
    return found | {f"explorer[{title}]": "tab" for title in explorer.titles}


def ids():
    found = {f"dataset {name}": sl.load_dataset(name).total for name in sl.list_datasets()}
    found |= {f"paper {name}": "id" for name in sl.list_papers()}
    for model in map(sl.get_model, sl.list_models() + sl.list_models(effort=True)):
        found[f"model {model.id}"] = list(model.parameters)
        found |= {f"alias {alias}": sl.get_model(alias).id for alias in model.aliases}
    for name, row in sl.list_criteria().iterrows():
        found[f"criterion {name}"] = [row["definition"], row["better"], bool(row["default"])]
    ranks = sl.compare(sl.load_dataset("bell_labs"), "GO,DS").rankings()
    return found | {f"ranking {name}": "id" for name in ranks}


def notebook_parameters():
    found = {}
    for path in NOTEBOOKS:
        label = path.relative_to(ROOT).as_posix()
        found[label] = "notebook"
        for cell in nbformat.read(path, 4).cells:
            if "parameters" in cell.metadata.get("tags", []):
                for line in ast.parse(cell.source).body:
                    found[f"{label} -p {line.targets[0].id}"] = ast.unparse(line.value)
    return found


def flags():
    stop = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True)
    with stop as parse:
        parse.return_value.run = lambda _: 0
        main([])
    parser, found = parse.call_args.args[0], {}
    (commands,) = (a.choices for a in parser._actions if isinstance(a.choices, dict))
    for name, command in {"": parser, **commands}.items():
        for action in command._actions:
            for flag in action.option_strings or [action.dest]:
                label = f"srgmlab {name} {flag}"
                found[label] = f"takes {action.nargs}, default {action.default}"
                found |= {f"{label} {choice}": "choice" for choice in action.choices or ()}
        found[f"srgmlab {name} requires"] = [a.dest for a in command._actions if a.required]
    return found


def describe():
    return python_names() | attributes() | ids() | notebook_parameters() | flags()


def record(folder):
    """Write the entries, and what `srgmlab init` gives, with the notebooks' outputs taken out."""
    folder.mkdir(exist_ok=True)
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(describe().items()))
    (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    main(["init", str(folder)])
    for path in folder.rglob("*.ipynb"):
        notebook = nbformat.read(path, 4)
        notebook.metadata.pop("widgets", None)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, path)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
