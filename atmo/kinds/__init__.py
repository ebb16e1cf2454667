"""The kinds of problem, each behind the `ProblemKind` contract.

A kind joins a problem's file formats to its solvers and its checker, so that campaigns and studies need know
none of them. Start with `timetabling.py`. `own_solvers.py` runs a user's function or program for any kind.
"""

from atmo.contract import ProblemKind
from atmo.formats.documents import Document
from atmo.kinds.dispatching import Dispatching
from atmo.kinds.sbb import Sbb
from atmo.kinds.timetabling import Timetabling

KINDS: tuple[ProblemKind, ...] = (Timetabling(), Dispatching(), Sbb())


def kind_of(document: Document) -> ProblemKind:
    """The kind that a file's content shows. The first kind's reader explains a file that shows none."""
    return next((kind for kind in KINDS if kind.recognises(document.data)), KINDS[0])
