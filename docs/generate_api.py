"""Write api.md from the docstrings.

python docs/generate_api.py
"""

import inspect
import re
from pathlib import Path

import nbkf

PAGE = Path(__file__).with_name("api.md")
LEFT_TO_HELP = ("Examples", "Raises", "Warns")
INTRODUCTION = """# API reference

These are all the public names. `help()` adds what each one raises, and an example.
docs/generate_api.py writes this page from the docstrings.
"""


def signature_of(thing):
    """Without annotations, since the text gives the types."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return ""
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return re.sub(r"<class '([\w.]+)'>", r"\1", str(inspect.Signature(bare)))


def described(thing):
    """The text of a docstring, and a list with its arguments, attributes and result."""
    text, *sections = re.split(r"\n+(\w+)\n-+\n", inspect.getdoc(thing))
    items = []
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        for entry in re.split(r"\n(?=\S)", body) if title not in LEFT_TO_HELP else ():
            head, _, meaning = entry.partition("\n")
            names, _, kind = head.partition(" : ")
            start = f"Returns {head}" if title == "Returns" else f"`{names}`"
            end = f": {' '.join(meaning.split())}" if meaning.strip() else ""
            items.append(f"- {start}{f', {kind}' if kind else ''}{end}")
    return [text, "\n".join(items)]


def entries(module):
    constants = [name for name in module.__all__ if not callable(getattr(module, name))]
    constants = [name for name in constants if not inspect.ismodule(getattr(module, name))]
    yield f"## `{module.__name__}`"
    yield inspect.getdoc(module) if module is not nbkf else ""
    yield f"Constants: {', '.join(f'`{name}`' for name in constants)}." * bool(constants)
    for name in module.__all__:
        if callable(thing := getattr(module, name)):
            is_result = "Attributes" in thing.__doc__ and "Parameters" not in thing.__doc__
            yield f"### `{name}{signature_of(thing) * (not is_result)}`"
            yield from described(thing)
            yield from members(thing) if inspect.isclass(thing) else ()


def members(kind):
    properties = []
    inherited = [name for name in dir(kind) if name.startswith("to_")]
    for name in (name for name in {**vars(kind), **dict.fromkeys(inherited)} if name[0] != "_"):
        if isinstance(member := getattr(kind, name), property):
            properties.append(f"- `.{name}`: {' '.join(described(member)[0].split())}")
        elif inspect.isroutine(member):
            yield f"**`{kind.__name__}.{name}{signature_of(member)}`**"
            yield from described(member)
    yield f"**Attributes of `{kind.__name__}`**" * bool(properties)
    yield "\n".join(properties)


def page():
    modules = nbkf, nbkf.kernels, nbkf.quaternion, nbkf.linalg
    parts = [part for module in modules for part in entries(module) if part]
    return INTRODUCTION + "\n" + "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
