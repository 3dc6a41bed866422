from xml.etree import ElementTree

import pytest

from plantrel.charts.tree_drawing import page_drawings, whole_drawing
from plantrel.charts.tree_layout import PAGE_COLUMNS, PAGE_ROWS, one_sheet, pages
from plantrel.engine.faulttree.document import from_document
from tests.trees import document, evaluated, random_tree, tree_of

WIDE = tree_of({"top": "or " + " ".join(f"e{n}" for n in range(30))}, {f"e{n}": 0.1 for n in range(30)})
TREES = [WIDE, *(random_tree(seed, False, events=30, gates=40) for seed in range(5))]


def texts(drawing):
    return [each.text for each in ElementTree.fromstring(drawing).iter("{http://www.w3.org/2000/svg}text")]


def edges(placed):
    return {(node.name, each.name) for node in placed for each in node.inputs if not each.skipped}


@pytest.mark.parametrize("tree", TREES)
def test_every_input_is_drawn_and_no_two_nodes_overlap(tree):
    wanted = {(name, each) for name in tree.in_use for each in tree.inputs(name)}
    assert edges(one_sheet(tree)) == set().union(*map(edges, pages(tree))) == wanted
    for placed in (one_sheet(tree), *pages(tree)):
        assert all(a is b or a.row != b.row or abs(a.column - b.column) >= 1 for a in placed for b in placed)


@pytest.mark.parametrize("tree", TREES)
def test_a_page_stays_legible_and_its_transfers_lead_to_their_gates(tree):
    printed = pages(tree)
    for node in (node for page in printed for node in page):
        assert node.column < PAGE_COLUMNS and node.row < PAGE_ROWS
        assert node.page is None or any(each.key == node.key and each.inputs for each in printed[node.page - 1])


def test_a_drawing_has_the_figures_and_takes_any_text():
    written = document({"top": "atleast:2 a b c"}, dict.fromkeys("abc", 0.2))
    written["gates"][0]["label"] = "<b> & 泵"
    tree = from_document(written)
    assert {"R&D", "<b> & 泵", "2/3", "0.104", "0.200"} <= set(texts(whole_drawing(tree, "R&D", evaluated(tree))))
    assert "0.104" not in texts(page_drawings(tree, {})[0][1])


def test_a_cycle_is_drawn_as_a_transfer():
    assert len(one_sheet(tree_of({"top": "or g", "g": "and top missing"}, {}))) == 4
