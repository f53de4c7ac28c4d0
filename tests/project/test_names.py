import ast
from collections import Counter

from tests.support import ROOT


def test_no_two_classes_share_a_name():
    files = {
        path.resolve() for folder in ("cdsma", "cli", "loader", "server") for path in (ROOT / folder).rglob("*.py")
    }
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in files]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert names and [name for name, count in names.items() if count > 1] == []
