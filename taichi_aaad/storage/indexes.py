"""The XDMF index and the history of a run. Both are rebuilt from its snapshots, so neither can fall out of step."""

import contextlib
import csv
import io
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..base.checks import printable
from ..base.outputs import write_bytes
from ..problem.grid import AXES
from .snapshots import Snapshot, array_names, series

INDEX, HISTORY = "run.xdmf", "history.csv"


class Indexes:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._entries: dict[Path, tuple[str, dict[str, float]]] = {}

    def add(self, path: Path, header: Snapshot) -> None:
        self._entries[path] = _grid_element(path.name, header), dict(header.history)

    def write(self) -> None:
        grids, rows = zip(*(self._entries[path] for path in series(sorted(self._entries))), strict=True)
        table = io.StringIO()
        columns = list(dict.fromkeys(name for row in rows for name in row))  # a resumed old run gains some
        writer = csv.DictWriter(table, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        self._put(HISTORY, table.getvalue())
        index = (
            '<?xml version="1.0" encoding="utf-8"?>\n<Xdmf Version="2.0"><Domain>\n'
            f'<Grid Name="run" GridType="Collection" CollectionType="Temporal">\n{"".join(grids)}'
            "</Grid>\n</Domain></Xdmf>\n"
        )
        self._put(INDEX, index)

    def _put(self, name: str, text: str) -> None:
        """While a spreadsheet or a viewer holds the file, a spare beside it is kept up to date."""
        path = self.folder / name
        spare = path.with_suffix(f".new{path.suffix}")
        if write_bytes(path, text.encode(), spare) == path:
            with contextlib.suppress(OSError):
                spare.unlink()


def _grid_element(file: str, header: Snapshot) -> str:
    """A 1-D run is one row of cells."""
    axes, cells = AXES[: header.grid.dimensions], (*header.grid.cells, 1)[: max(header.grid.dimensions, 2)]
    grid = Element("Grid", Name=printable(header.settings["scene"]), GridType="Uniform")
    SubElement(grid, "Time", Value=repr(header.time))
    points = " ".join(str(n + 1) for n in cells[::-1])
    SubElement(grid, "Topology", TopologyType=f"{len(cells)}DRectMesh", Dimensions=points)
    geometry = SubElement(grid, "Geometry", GeometryType="VXVYVZ"[: 2 * len(cells)])
    for axis, n in zip(axes, cells, strict=False):
        _data(geometry, f"{n + 1}", f"{file}:/{axis}_edges")
    if header.grid.dimensions == 1:
        _data(geometry, "2", f"0 {header.grid.spacing[0]!r}", source="XML")
    for array in [*array_names(header.grid.dimensions), *header.tracers, *["solid"] * (header.distance is not None)]:
        attribute = SubElement(grid, "Attribute", Name=array, AttributeType="Scalar", Center="Cell")
        _data(attribute, " ".join(map(str, cells[::-1])), f"{file}:/{array}", size=header.conserved.itemsize)
    indent(grid)
    return tostring(grid, encoding="unicode") + "\n"


def _data(parent: Element, shape: str, text: str, source: str = "HDF", size: int = 8) -> None:
    SubElement(parent, "DataItem", Dimensions=shape, NumberType="Float", Precision=str(size), Format=source).text = text
