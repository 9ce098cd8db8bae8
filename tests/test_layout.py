import ast
import re

import pytest

from tests.support.tools import ROOT

PACKAGE = ROOT / "chesssrv"
BASICS = {"failure", "limits", "settings", "threads"}
MAY_IMPORT = {
    "store": BASICS,
    "core": BASICS | {"store"},
    "formats": BASICS | {"core"},
    "protocols": BASICS | {"core", "formats", "store.errors"},
    "web": BASICS | {"core", "formats", "store.errors"},
    "bots": BASICS | {"core.outcome", "formats"},
}
PROTOCOLS = ("arena", "ccp", "correspondence", "xml")


def imports_of(path):
    nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
    names = {f"{node.module}.{alias.name}." for node in nodes for alias in node.names}
    return {name.removeprefix("chesssrv.") for name in names if name.startswith("chesssrv.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    allowed = tuple(f"{name}." for name in {layer, *MAY_IMPORT[layer]})
    imported = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports_of(path)}
    assert imported
    assert [name for name in imported if not name.startswith(allowed)] == []


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_no_protocol_imports_another(protocol):
    others = tuple(f"protocols.{name}." for name in PROTOCOLS)
    assert [name for name in imports_of(PACKAGE / "protocols" / f"{protocol}.py") if name.startswith(others)] == []


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", ROOT / "data" / "README.md", *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], anchor
