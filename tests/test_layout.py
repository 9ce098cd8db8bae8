import ast
import graphlib
import re

import pytest

from tests.support.tools import ROOT

PACKAGE = ROOT / "chesssrv"
BASICS = {"atomic_file", "errors", "limits", "settings", "timekeeper", "workers"}
MAY_IMPORT = {
    "workers": BASICS,
    "rules": {"errors", "limits"},
    "net": BASICS,
    "store": BASICS | {"rules"},
    "engines": BASICS | {"rules"},
    "core": BASICS | {"rules", "net", "store", "engines"},
    "formats": BASICS | {"rules", "core"},
    "protocols": BASICS | {"rules", "net", "core", "formats"},
    "web": BASICS | {"rules", "net", "core", "formats"},
    "bots": BASICS | {"rules", "engines", "protocols"},
}
CORE_FROM_THE_TOP = [
    *["background", "poll_pace", "imports", "admin", "core", "legacy_folders", "health", "computer", "lobby"],
    *["tournaments", "play", "accounts", "archive", "ratings", "game_faults"],
]
PROTOCOLS = ("arena", "ccp", "correspondence", "xml")
MODULES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def all_imports_of(path):
    """Each imported name in full, with a dot after it, wherever in the file it stands."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            names |= {f"{node.module}.{alias.name}." for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {f"{alias.name}." for alias in node.names}
    return names


def imports_of(path):
    return {name.removeprefix("chesssrv.") for name in all_imports_of(path) if name.startswith("chesssrv.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    allowed = tuple(f"{name}." for name in {layer, *MAY_IMPORT[layer]})
    imported = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports_of(path)}
    assert imported
    assert [name for name in imported if not name.startswith(allowed)] == []


def test_the_cores_subjects_import_only_downwards():
    for module, path in MODULES.items():
        if module.startswith("core.") and module != "core.__init__":
            below = CORE_FROM_THE_TOP[CORE_FROM_THE_TOP.index(module.split(".")[1]) :]
            subjects = {name.split(".")[1] for name in imports_of(path) if name.startswith("core.")}
            assert subjects <= set(below), module


def test_no_modules_import_each_other_in_a_circle():
    def modules_among(names):
        return {module for module in MODULES for name in names if name.startswith(f"{module}.")}

    graph = {module: modules_among(imports_of(path)) for module, path in MODULES.items()}
    assert "core.play.game" in graph["core.play.registry"]
    graphlib.TopologicalSorter(graph).prepare()


def test_the_rules_need_neither_gevent_nor_the_store():
    imported = {name for path in (PACKAGE / "rules").glob("*.py") for name in all_imports_of(path)}
    assert [name for name in imported if name.startswith(("gevent", "time.", "chesssrv.store", "peewee"))] == []


def test_boards_are_made_in_one_place():
    assert [module for module, path in MODULES.items() if "Board(" in path.read_text()] == ["rules.board"]


@pytest.mark.parametrize("layer", ["protocols", "web", "formats"])
def test_nothing_reaches_through_the_core_into_the_store(layer):
    paths = [path for path in (PACKAGE / layer).rglob("*") if path.suffix in (".py", ".html")]
    assert [path for path in paths if re.search(r"\._?(store|writer)\b(?!\(| import)", path.read_text())] == []


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_no_protocol_imports_another(protocol):
    others = tuple(f"protocols.{name}." for name in PROTOCOLS)
    assert [name for name in imports_of(PACKAGE / "protocols" / f"{protocol}.py") if name.startswith(others)] == []


def test_links_in_the_docs_lead_somewhere():
    for page in (*ROOT.glob("*.md"), ROOT / "data" / "README.md", *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], anchor


def test_every_module_opens_with_its_job():
    assert [module for module, path in MODULES.items() if not ast.get_docstring(ast.parse(path.read_text()))] == []


def test_the_source_files_that_the_docs_name_exist():
    files = [path.as_posix() for path in (*MODULES.values(), *(ROOT / "tests").glob("*.py"), ROOT / "server.py")]
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for name in re.findall(r"`([\w/]+\.py)`", page.read_text()):
            assert any(file.endswith(f"/{name}") for file in files), (page, name)
