"""Fonts for names in any script."""

import warnings
from collections.abc import Iterable
from contextlib import suppress

from atmo.errors import InputWarning, shown
from atmo.timetabling.model.instance import Instance

USUAL_FONT = "DejaVu Sans"  # comes with Matplotlib
_REGULAR = 400  # weight


def fonts_for(instance: Instance, title: str) -> list[str]:
    """The usual font, and installed ones for the letters that it lacks. Warns of letters that none has."""
    from matplotlib import font_manager

    names = [name for name in (title, *_names(instance)) if name]
    missing = {ord(letter) for name in names for letter in name if letter.isprintable()}
    installed = {font.name for font in font_manager.fontManager.ttflist if font.weight == _REGULAR}
    families = []
    for family in dict.fromkeys([USUAL_FONT, *sorted(installed)]):
        # The font of last resort has a box for every letter.
        if missing and not family.replace(" ", "").startswith(("LastResort", ".")):
            with suppress(OSError, RuntimeError):
                path = font_manager.findfont(font_manager.FontProperties(family=[family]))
                if found := missing.intersection(font_manager.get_font(path).get_charmap()):
                    families.append(family)
                    missing -= found
    if missing:
        example = next(name for name in names if missing.intersection(map(ord, name)))
        text = (
            f"no installed font has the letters of names such as {shown(example)}, so they are drawn as boxes"
        )
        warnings.warn(f"{text}. Install one, such as Noto Sans for that script.", InputWarning, stacklevel=2)
    return families or [USUAL_FONT]


def _names(instance: Instance) -> Iterable[str | None]:
    yield from (place.name or place.id for place in instance.locations)
    for group in instance.groups:
        yield from (group.id, group.category, group.line, *group.names)
