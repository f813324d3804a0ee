"""Net files: PNML as editors save it, and TINA's `.net`."""

from pathlib import Path

from petri.errors import InputError, unknown, warn
from petri.files.pnml_reader import read_pnml
from petri.files.pnml_writer import to_pnml
from petri.files.tina import read_tina, to_tina
from petri.net import Net
from petri.storage import FilePath, naming, write_atomically

NET_ENDINGS = (".pnml", ".xml", ".net")


def load_net(path: FilePath, net: str | None = None) -> Net:
    """Read a net. `net` picks one by id from a PNML file that holds several; by default the first is read."""
    with naming(path):
        if Path(path).suffix.lower() in (".yaml", ".yml", ".json", ".csv", ".xlsx"):
            raise InputError("this is not a net file; `petriplan convert FILE -o net.pnml` turns a project into one")
        if Path(path).suffix.lower() != ".net":
            return read_pnml(path, net)
        if net is not None:
            raise InputError("a .net file holds one net, so none can be picked")
        return read_tina(path)


def save_net(net: Net, path: FilePath) -> None:
    """Write a net as PNML (`.pnml`, `.xml`) or for TINA (`.net`), with its ids, names and layout."""
    with naming(path):
        ending = Path(path).suffix.lower()
        if ending not in NET_ENDINGS:
            raise unknown("file ending", ending, NET_ENDINGS)
        write_atomically(path, to_tina(net) if ending == ".net" else to_pnml(net))
    if net.unread:
        warn(f"{path} does not keep these parts of the source file: {', '.join(sorted(net.unread))}")
