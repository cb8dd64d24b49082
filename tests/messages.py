"""Finds the messages in the source, as the templates that the phrasebook matches.

`./run messages` adds the new ones to each catalogue, to be translated, and drops those gone."""

import ast
import re
import tomllib
from itertools import count, product
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from models.products import PRODUCTS
from models.words import in_words

ROOT = Path(__file__).parents[1]
CATALOGUES = ROOT / "resources" / "translations"
_COSTA_RICA = ROOT / "resources" / "costa-rica.toml"
# Words that files and typed lines may use, and what is printed before any preference is read.
_NOT_SHOWN = ("storage/files/words.py", "storage/book/schema.py", "ui/desktop/system.py")
# Calls whose text is a pattern, a query, a command's help, or translated by gettext.
_SILENT = re.compile(
    r"(re|logging|_log|os)\..*|click\.(option|argument|command|group|Choice)"
    r"|.*\.(execute|executemany|rows|ngettext|setProperty|setStyle|setStyleSheet|setFamilies)"
    r"|_|N_|TypeVar|QKeySequence|import_module|getattr|hasattr"
)
_NOT_PROSE = re.compile(
    r"(select|insert|update|delete|create|alter|pragma|begin|where|from|order by) .*[?=*(].*"
    r"|.*(<\w+[ >]|</|\(\?|\\[dsw]|\*\.|\|\^|\$\||\w_\w+, |yyyy|MMM).*"
    r"|(Ctrl|Alt|Shift)\+\S*|[A-Z][a-z]+[A-Z]\w*"
)
_HEADER = b'# Model-translated.\nmsgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n'
_HOLE = "\0"


def _variants(node):
    """The texts that an expression can come to, with a hole for whatever is not literal."""
    match node:
        case ast.Constant(value=str() as text):
            return [text]
        case ast.JoinedStr(values=parts):
            return ["".join(each) for each in product(*map(_variants, parts))]
        case ast.FormattedValue(value=ast.IfExp() | ast.BinOp(op=ast.Mult()) as inner):
            return _variants(inner)
        case ast.IfExp(body=one, orelse=other):
            return list(dict.fromkeys(_variants(one) + _variants(other)))
        case ast.BinOp(op=ast.Mult(), left=ast.Constant(value=str() as text)):
            return [text, ""]
    return [_HOLE]


def _templates(text):
    for part in re.split(r"\n|\s+·\s+|\s{2,}", text):
        # A piece that starts or ends with a space is joined to something.
        line = re.sub(r"^ (?=\S)", f"{_HOLE} ", re.sub(r"^[.,;:] ", "", part))
        line = re.sub(r"(?<=\w) $", f" {_HOLE}", line).strip()
        line = re.sub(f"{_HOLE}+", _HOLE, line)
        words = re.search(r"^[^\w\0]*[A-Z][a-zá-ú]|[a-z]{2}[,:]? | [A-Za-z][a-z]|&[A-Z]", line)
        if words and not _NOT_PROSE.fullmatch(line) and not re.fullmatch(r"[\0 ,]*bp[\0 ]*", line):
            places = count()
            yield re.sub(_HOLE, lambda _, places=places: f"{{{next(places)}}}", line)


def _found(node, is_model):
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert() | ast.arg():
            return
        case ast.Call(func=called) if _SILENT.fullmatch(ast.unparse(called)):
            return
        case ast.Assign(targets=[ast.Name(id="__all__")]):
            return
        case ast.AnnAssign(target=ast.Name(id="_MEANINGS")):
            return
        case ast.Subscript(value=ast.Name(id="Literal"), slice=choices):
            words = [c.value for c in ast.walk(choices) if isinstance(c, ast.Constant)]
            yield from (w for w in words if is_model and re.fullmatch("[a-z -]{3,}", str(w)))
            return
        case ast.Constant() | ast.JoinedStr():
            for text in _variants(node):
                yield from _templates(text)
            holes = [
                part.value for part in getattr(node, "values", ()) if hasattr(part, "conversion")
            ]
            for hole in (each for each in holes if _variants(ast.FormattedValue(each)) == [_HOLE]):
                yield from _found(hole, is_model)
            return
    for name, value in ast.iter_fields(node):
        if name not in ("annotation", "returns") or is_model:
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from _found(child, is_model)


def messages():
    """Each template, with the first file that has it."""
    found = {}
    for top in ("models", "pricing", "storage", "ui"):
        for path in sorted((ROOT / top).rglob("*.py")):
            name = path.relative_to(ROOT).as_posix()
            if name not in _NOT_SHOWN:
                tree = ast.parse(path.read_text("utf-8"))
                if name.startswith("ui/cli"):
                    # Outside the commands' bodies there is only their help, which stays English.
                    bodies = (n.body for n in tree.body if hasattr(n, "body"))
                    tree = ast.Module([line for body in bodies for line in body], [])
                for template in _found(tree, top == "models"):
                    found.setdefault(template, name)
    for name in (*PRODUCTS, *tomllib.loads(_COSTA_RICA.read_text("utf-8"))["underlying"]):
        found.setdefault(in_words(name), "models/words.py")
    for path in sorted((ROOT / "resources").glob("*.toml")):
        for label in re.findall(r'\blabel = "([^"]+)"', path.read_text("utf-8")):
            found.setdefault(label, f"resources/{path.name}")
    return found


def entries_of(path):
    with path.open("rb") as file:
        return {each.id: each.string for each in read_po(file, abort_invalid=True) if each.id}


def write_catalogue(path, entries):
    catalogue = Catalog(locale=path.parent.name)
    for source, text in entries.items():
        catalogue.add(source, text).flags.clear()
    with path.open("wb") as file:
        file.write(_HEADER)
        write_po(file, catalogue, width=0, omit_header=True)


if __name__ == "__main__":
    wanted = messages()
    for path in CATALOGUES.glob("*/messages.po"):
        known = entries_of(path)
        write_catalogue(path, {source: known.get(source, "") for source in wanted})
        print(
            f"{path.relative_to(ROOT)}: {sum(not known.get(each) for each in wanted)} to translate"
        )
