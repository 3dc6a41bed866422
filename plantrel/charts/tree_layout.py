"""Where a tree's nodes go: on one sheet, or on pages that each stay legible. A leaf has a column to itself."""

from dataclasses import dataclass, field

from plantrel.engine.faulttree.tree import Tree

PAGE_COLUMNS, PAGE_ROWS = 8, 4


@dataclass(eq=False)
class Placed:
    name: str
    row: int
    inputs: "list[Placed]" = field(default_factory=list)
    column: float = 0
    skipped: int = 0  # for a gate that goes on from another page: the inputs shown before
    page: int | None = None  # where its inputs are, if not here

    @property
    def key(self) -> tuple[str, int]:
        return self.name, self.skipped


def one_sheet(tree: Tree) -> list[Placed]:
    """A gate that is used twice is opened where it is nearest the top."""
    placed, opened = [Placed(tree.top, 0)], set()
    for node in placed:
        if node.name not in opened:
            opened.add(node.name)
            node.inputs = [Placed(name, node.row + 1) for name in tree.inputs(node.name)]
            placed += node.inputs
    return _in_columns(placed)


def pages(tree: Tree) -> list[list[Placed]]:
    heads, found = [Placed(tree.top, 0)], list[list[Placed]]()
    numbers = {heads[0].key: 1}
    for head in heads:
        placed, columns = [head], 1
        for node in placed:
            names = tree.inputs(node.name)[node.skipped :]
            if not names:
                continue
            fits = node.row + 1 < PAGE_ROWS and columns + len(names) - 1 <= PAGE_COLUMNS and not node.skipped
            if node is head or (fits and node.key not in numbers):
                shown = names if len(names) <= PAGE_COLUMNS else names[: PAGE_COLUMNS - 1]
                node.inputs = [Placed(name, node.row + 1) for name in shown]
                if len(shown) < len(names):
                    node.inputs.append(Placed(node.name, node.row + 1, skipped=node.skipped + len(shown)))
                placed += node.inputs
                columns += len(node.inputs) - 1
                numbers[node.key] = len(found) + 1
            else:
                if node.key not in numbers:
                    heads.append(Placed(node.name, 0, skipped=node.skipped))
                    numbers[node.key] = len(heads)
                node.page = numbers[node.key]
        found.append(_in_columns(placed))
    return found


def _in_columns(placed: list[Placed]) -> list[Placed]:
    pending, columns = [placed[0]], 0
    while pending:
        node = pending.pop()
        pending += node.inputs[::-1]
        if not node.inputs:
            node.column, columns = columns, columns + 1
    for node in reversed(placed):
        if node.inputs:
            node.column = (node.inputs[0].column + node.inputs[-1].column) / 2
    return placed
