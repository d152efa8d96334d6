"""Text files in whatever encoding an editor or a spreadsheet chose."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path
from typing import IO

import charset_normalizer

from gis_io.errors import input_error, require_file

ZIP_MARK = b"PK\x03\x04"
_MOST_UNPACKED_BYTES = 500_000_000
_OTHER_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    require_file(path)
    try:
        return _gunzipped(path, path.read_bytes(), _MOST_UNPACKED_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        raise input_error(path, "", f"it cannot be read ({error})", "Name a complete, readable file.") from None


def zip_members(path: Path, content: bytes) -> dict[str, bytes]:
    """The files in a zip, in order of name, without the hidden ones that macOS adds."""
    files, room = {}, _MOST_UNPACKED_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in sorted(archive.namelist()):
                if not re.search(r"/$|(^|/)(\.[^/.]|__MACOSX/)", name):
                    files[name] = _gunzipped(path, _within(path, archive.open(name), room), room)
                    room -= len(files[name])
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        remedy = "Download or save it again, without a password."
        raise input_error(path, "", f"it is not a readable zip or .xlsx workbook ({error})", remedy) from None
    return files


def _gunzipped(path: Path, content: bytes, room: int) -> bytes:
    return _within(path, gzip.open(io.BytesIO(content)), room) if content.startswith(b"\x1f\x8b") else content


def _within(path: Path, stream: IO[bytes] | gzip.GzipFile, room: int) -> bytes:
    """It is measured before it is kept, because a small archive can hold more than the memory does."""
    with stream:
        while piece := stream.read(2**22):
            if (room := room - len(piece)) < 0:
                problem = f"it unpacks to over {_MOST_UNPACKED_BYTES // 10**6} MB, which is too large for a table"
                raise input_error(path, "", problem, "Unpack it, and keep only the station and the years in use.")
        stream.seek(0)
        return stream.read()


def read_text(path: Path) -> str:
    """A file's text, with \\n line ends."""
    return text_of(path, read_bytes(path))


def text_of(path: Path, content: bytes) -> str:
    """A file's content as text."""
    text = _decode(content)
    if text is not None and "\0" in text and not re.search(r"[\x01-\x08\x0e-\x19]", text):
        text = re.sub(r"(?<=[^\0\n])\0+(?=[\s,;|\"]|$)", "", text)  # the padding of a fixed-width export
    if text is None or "\0" in text:
        raise input_error(path, "", "it is not a text file", "Save it as plain text (CSV for a table), in UTF-8.")
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a")
    fenced = re.match(r"\s*```\w*(?=\n)", text) and text.rstrip().endswith("```")  # copied from a web page
    return "\n" + text.split("```", 1)[1].partition("\n")[2].rstrip().removesuffix("```") if fenced else text


def _decode(content: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and content[:200].count(0) > len(content[:200]) // 4:
        encodings = ["utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"]
    try:
        return content.decode(encodings[0] if encodings else "utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(content.removeprefix(codecs.BOM_UTF8)) if encodings in ([], ["utf-8-sig"]) else None


def _decode_legacy(content: bytes) -> str:
    """A code page cannot be told for certain, but only names depend on it, never numbers."""
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed))
    if 3 * strays <= len(re.findall(r"[^\x00-\x7f]", mixed)):  # UTF-8, with a few bytes pasted in
        return re.sub(
            "[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), mixed
        )
    if re.search(rb"[\x80-\xff]{4}|([\x81-\x9f].){3}", content):  # Western words have few accents in a row
        words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", content)[:1000])
        if guess := charset_normalizer.from_bytes(words, cp_isolation=_OTHER_CODE_PAGES).best():
            return content.decode(guess.encoding, "replace")
    return content.decode("cp1252", "replace")


def key_of(name: object) -> str:
    """A name or class code as it is compared: case, spacing and a needless ".0" make no difference."""
    text = unicodedata.normalize("NFKC", str(name)).strip().casefold()
    whole_number = re.fullmatch(r"(-?)0*(\d+)(?:[.,]0*)?", text)
    return "".join(whole_number.groups()) if whole_number else re.sub(r"[\s_-]+", " ", text)
