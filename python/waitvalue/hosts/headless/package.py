"""The zip archive of an Office file, and the relationships between its parts."""

import io
import posixpath
import zipfile
import zlib
from typing import Any
from urllib.parse import unquote

from lxml import etree

from waitvalue import limits
from waitvalue.errors import InputError

Element = Any
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FIXED_DATE = (1980, 1, 1, 0, 0, 0)  # The same content gives the same bytes.


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.parts = _unpack(content, name)
        self._trees: dict[str, Element] = {}

    def read(self, part: str) -> Element:
        """A part's XML, to look at."""
        if part in self._trees:
            return self._trees[part]
        try:
            parser = etree.XMLParser(resolve_entities=False, no_network=True)
            return etree.fromstring(self.parts[part], parser)
        except (KeyError, etree.XMLSyntaxError):
            raise damaged(self.name, f"its part {part} is missing or broken") from None

    def edit(self, part: str) -> Element:
        """A part's XML, whose changes will be saved."""
        return self._trees.setdefault(part, self.read(part))

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """Each relationship's kind (such as `worksheet`) and target, by its id."""
        if _relationships_part(part) not in self.parts:
            return {}
        found = {}
        for link in self.read(_relationships_part(part)).iter("{*}Relationship"):
            target = link.get("Target", "")
            if link.get("TargetMode") != "External":
                joined = posixpath.join("/", posixpath.dirname(part), target)
                target = posixpath.normpath(joined).lstrip("/")
                target = target if target in self.parts else unquote(target)
            found[link.get("Id")] = link.get("Type", "").rpartition("/")[2], target
        return found

    def remove(self, owner: str, relationship: str) -> None:
        """Remove a part, and what points to it."""
        _, part = self.related(owner)[relationship]
        for name in (part, _relationships_part(part)):
            self.parts.pop(name, None)
            self._trees.pop(name, None)
        for listing, key, value in (
            (_relationships_part(owner), "Id", relationship),
            ("[Content_Types].xml", "PartName", f"/{part}"),
        ):
            root = self.edit(listing)
            root[:] = [entry for entry in root if entry.get(key) != value]

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for part, content in self.parts.items():
                if part in self._trees:
                    tree = self._trees[part]
                    content = etree.tostring(tree, encoding="UTF-8", standalone=True)
                entry = zipfile.ZipInfo(part, _FIXED_DATE)
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def relationship_id(element: Element) -> str:
    return next((str(v) for key, v in element.attrib.items() if key.endswith("}id")), "")


def damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"{name} is damaged or incomplete ({cause}). Get a fresh copy, or open it in a "
        "spreadsheet program and save it again."
    )


def _relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _unpack(content: bytes, name: str) -> dict[str, bytes]:
    if content.startswith(_OLE_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{name} is encrypted. Save a copy without the password.")
        raise InputError(f"{name} is in the old .xls format, or encrypted. Save it as plain .xlsx.")
    if not content.startswith(b"PK"):
        raise InputError(
            f"{name} is {'not a workbook' if content else 'empty'}. Give an .xlsx file."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size > limits.UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{name} unpacks to {size // 10**6:,} MB, more than the limit of "
                    f"{limits.UNPACKED_WORKBOOK_BYTES // 10**6} MB. Move its large sheets out."
                )
            # Asking for the declared size bounds memory even if an entry understates it.
            return {e.filename: archive.open(e).read(e.file_size + 1) for e in archive.infolist()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise damaged(name, "it is truncated, or not a whole zip archive") from None
