"""A railML 2 file as a tree, with errors that name the element."""

import datetime
import os
import re
from collections.abc import Callable
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from atmo.errors import InputError, shown
from atmo.formats.files import LARGEST_FILE, FilePath
from atmo.timetabling.model.clock_times import DAY
from atmo.timetabling.model.instance import LATEST_TIME

T = TypeVar("T")

_TIME = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:Z|[+-]\d\d:\d\d)?")
_DURATION = re.compile(r"P(?:0+Y)?(?:0+M)?(?:0+D)?T(?:(\d{1,2})H)?(?:(\d{1,4})M)?(?:(\d{1,5}(?:\.\d+)?)S)?")


class RailmlFile:
    def __init__(self, path: FilePath) -> None:
        self.path = path
        try:
            if os.path.getsize(path) > LARGEST_FILE:
                raise InputError(f"{path}: the file is larger than the limit of {LARGEST_FILE // 10**6} MB.")
            with open(path, "rb") as file:
                content = file.read(LARGEST_FILE)
            self.root: Element = ElementTree.fromstring(
                content.lstrip() if content[1:2] != b"\0" else content
            )
        except OSError as error:
            raise InputError(f"{path}: cannot read the file: {error.strerror or error}.") from None
        except DefusedXmlException:
            raise InputError(f"{path}: it declares XML entities, which are refused as unsafe.") from None
        except InputError:
            raise
        except (ParseError, LookupError, ValueError) as error:
            raise InputError(f"{path}: this is not valid XML: {error}.") from None
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        version = self.root.get("version", "2")
        if self.root.tag.lower() not in ("railml", "timetable") or not version.startswith("2"):
            found = f"{shown(self.root.tag)} of version {shown(self.root.get('version'))}"
            raise InputError(f"{path}: atmo reads railML 2, but this file's root is {found}.")

    def by_id(self, tag: str) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in self.root.iter(tag):
            if found.setdefault(element.get("id", ""), element) is not element:
                raise self.error(element, "the id is used twice")
        return found

    def error(self, owner: Element, cause: str) -> InputError:
        return InputError(f"{self.path}, {owner.tag} {shown(owner.get('id'))}: {cause}")

    def read(
        self, owner: Element, element: Element | None, name: str, convert: Callable[[str], T]
    ) -> T | None:
        """An attribute of an element inside `owner`, if it is there."""
        if element is None or not (text := element.get(name, "").strip()):
            return None
        try:
            return convert(text)
        except ValueError:
            raise self.error(owner, f"{element.tag} has {name}={shown(text)}, which cannot be read") from None


def clock(text: str) -> int:
    return _seconds(_TIME.fullmatch(text))


def duration(text: str) -> int:
    return _seconds(_DURATION.fullmatch(text))


def days(text: str) -> int:
    if abs(number := int(text)) > LATEST_TIME // DAY:
        raise ValueError
    return number


def ordinal(text: str) -> int:
    return datetime.date.fromisoformat(text[:10]).toordinal()


def _seconds(match: re.Match[str] | None) -> int:
    if not match:
        raise ValueError
    hours, minutes, seconds = map(float, match.groups("0"))
    return round(hours * 3600 + minutes * 60 + seconds)
