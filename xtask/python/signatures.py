"""Lists the public names and signatures of a package, for `cargo xtask api`.

    python xtask/python/signatures.py crates/fcast-py/python/fcast

Each line states one fact, so that a new optional argument only adds a line. The source is read and
not imported, so nothing need be built. Names are followed through imports and base classes, so
moving a definition changes no line.
"""

import ast
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@cache
def statements(module: Path) -> list[ast.stmt]:
    return ast.parse(module.read_text("utf-8")).body


def assigned_name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
            return name
    return None


@dataclass
class Definition:
    module: Path
    statement: ast.stmt


def find(module: Path, name: str) -> Definition | None:
    """Where a name that is visible in `module` is defined, if that is within the package."""
    for statement in statements(module):
        if name in (getattr(statement, "name", None), assigned_name(statement)):
            return Definition(module, statement)
        if isinstance(statement, ast.ImportFrom) and statement.level and statement.module:
            source = module.parents[statement.level - 1].joinpath(*statement.module.split("."))
            files = [source.with_suffix(".py"), source.with_suffix(".pyi"), source / "__init__.py"]
            for alias in statement.names:
                if (alias.asname or alias.name) == name:
                    return find(next(filter(Path.exists, files)), alias.name)
    return None


def value_of(default: ast.expr, module: Path) -> str:
    """A default as written, or what it stands for if it names a constant."""
    if isinstance(default, ast.Name):
        match find(module, default.id):
            case Definition(_, ast.Assign(value=value) | ast.AnnAssign(value=ast.expr() as value)):
                default = value
    return ast.unparse(default)


Parameter = tuple[str, ast.expr | None]


def call(
    path: str, module: Path, positional: list[Parameter], keywords: list[Parameter]
) -> Iterator[str]:
    required = (name for name, default in positional + keywords if default is None)
    yield " ".join([path, "needs:", *required])
    places = [*map(str, range(1, len(positional) + 1)), *["keyword"] * len(keywords)]
    for place, (name, default) in zip(places, positional + keywords, strict=True):
        yield f"{path} {place} {name}" + (f"={value_of(default, module)}" if default else "")


def function(path: str, module: Path, node: ast.FunctionDef, is_method: bool) -> Iterator[str]:
    decorators = [ast.unparse(decorator) for decorator in node.decorator_list]
    if any(name.endswith(("property", ".setter")) for name in decorators):
        yield path
        return
    given = node.args
    names = [f"{arg.arg}/" for arg in given.posonlyargs] + [arg.arg for arg in given.args]
    defaults: list[ast.expr | None] = [None] * (len(names) - len(given.defaults))
    positional = list(zip(names, [*defaults, *given.defaults], strict=True))
    keywords = list(zip([arg.arg for arg in given.kwonlyargs], given.kw_defaults, strict=True))
    has_receiver = is_method and "staticmethod" not in decorators
    yield from call(path, module, positional[has_receiver:], keywords)
    if "staticmethod" in decorators or "classmethod" in decorators:
        yield f"{path} can be called on the class"
    if given.vararg:
        yield f"{path} *args"
    if given.kwarg:
        yield f"{path} **kwargs"


def members(path: str, module: Path, node: ast.ClassDef, public: set[str]) -> Iterator[str]:
    """What a class offers. A `public` base is only named, since it has lines of its own."""
    for base in map(ast.unparse, node.bases):
        match find(module, base):
            case Definition(home, ast.ClassDef() as parent) if base not in public:
                yield from members(path, home, parent, public)
            case _:
                yield f"{path} is a {base}"
    fields: list[Parameter] = []
    for statement in node.body:
        if isinstance(statement, ast.FunctionDef):
            if statement.name == "__init__":
                yield from function(path, module, statement, is_method=True)
                yield from (f"{path}.{name}" for name in attributes(statement))
            elif not statement.name.startswith("_"):
                yield from function(f"{path}.{statement.name}", module, statement, is_method=True)
        elif (name := assigned_name(statement)) and not name.startswith("_"):
            yield f"{path}.{name}"
            fields.append((name, getattr(statement, "value", None)))
    marks = " ".join(map(ast.unparse, [*node.decorator_list, *node.bases]))
    if "dataclass" in marks or "NamedTuple" in marks:
        yield from call(path, module, fields, [])


def attributes(initialiser: ast.FunctionDef) -> Iterator[str]:
    for node in ast.walk(initialiser):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()) if not name.startswith("_"):
                yield name


def exported(module: Path) -> list[str]:
    match find(module, "__all__"):
        case Definition(_, ast.Assign(value=names)):
            return list(ast.literal_eval(names))
    sys.exit(f"{module} is public, so it needs an `__all__`")


def listing(package: Path) -> Iterator[str]:
    modules = {}
    for module in sorted(package.rglob("*.py")):
        parts = module.relative_to(package.parent).with_suffix("").parts
        parts = parts[:-1] if module.stem == "__init__" else parts
        if not any(part.startswith("_") for part in parts):
            modules[".".join(parts)] = module
    public = {name for module in modules.values() for name in exported(module)}
    for dotted, module in modules.items():
        for name in sorted(exported(module)):
            path = f"{dotted}.{name}"
            yield path
            match find(module, name):
                case Definition(home, ast.FunctionDef() as node):
                    yield from function(path, home, node, is_method=False)
                case Definition(home, ast.ClassDef() as node):
                    yield from members(path, home, node, public)


if __name__ == "__main__":
    print("\n".join(dict.fromkeys(listing(Path(sys.argv[1])))))
