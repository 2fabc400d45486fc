"""From a file's bytes to its text. chardet chooses the encoding, among those in which spreadsheets are saved."""

from __future__ import annotations

import io
from pathlib import Path
from typing import IO

from auction.domain.problems import InputError, Problem

SAVE_AS_UTF8 = "save it as CSV UTF-8"
WINDOWS = "cp1252"
MAC = "mac-roman"

# Python's name for each encoding, and the user's.
ENCODING_NAMES = {
    "ascii": "ASCII",
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16",
    "utf-32": "UTF-32",
    WINDOWS: "Windows-1252",
    MAC: "Mac Roman",
}
_UNICODE = [encoding for encoding in ENCODING_NAMES if encoding not in (WINDOWS, MAC)]

_PADDING = "\x00\x1a"  # what some old programs write after the last line
_BLOCK = 1 << 20


def encoding_of(data: bytes, file: str) -> str:
    """The encoding of `data`, as a key of `ENCODING_NAMES`. Raises `InputError`, naming `file`, if it is not text."""
    unpadded = data.rstrip(_PADDING.encode())
    if b"\x00" not in unpadded:  # in UTF-16 and UTF-32, zero bytes are part of the last letter
        data = unpadded
        if data.isascii():  # there is nothing to choose, and chardet takes a tenth of a second to load
            return "ascii"

    import chardet

    # Offered both, chardet takes Windows text with a few fadas, such as "Móin Mhór", for a Mac's. So it is offered
    # only the one that the line ends suggest. Code page 850 is left out for the same reason.
    has_mac_line_ends = b"\r" in data and b"\n" not in data
    legacy = MAC if has_mac_line_ends else WINDOWS
    detected = chardet.detect(
        data, include_encodings=[*_UNICODE, legacy], no_match_encoding=legacy, compat_names=False, max_bytes=len(data)
    )
    if detected["encoding"] is None:
        raise _not_text(file)
    return detected["encoding"]


def decode(data: bytes, file: str) -> str:
    """The text of `data`. Raises `InputError`, naming `file`, if it has none."""
    return decode_as(data, encoding_of(data, file), file)


def decode_as(data: bytes, encoding: str, file: str) -> str:
    """The text of a file whose encoding is known.

    Args:
        data: The file's bytes.
        encoding: As `encoding_of` gives it.
        file: Its name, for a message.
    """
    try:
        text = data.decode(encoding).rstrip(_PADDING)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise _damaged(file, row) from None
    if "\x00" in text:
        raise _not_text(file)
    return text


def opening_text(start: bytes) -> str:
    """The text of a file's first bytes, by which to tell what kind of file it is. Empty if they are not text."""
    try:
        return start.decode(encoding_of(start, ""), "replace")
    except InputError:
        return ""


def encoding_of_large(path: Path, file: str) -> str:
    """The encoding of the file at `path`, called `file`, which is checked to its end but never held whole."""
    encoding = encoding_of(_telling_bytes(path), file)
    try:
        with open_text(path, encoding) as stream:
            while text := stream.read(_BLOCK):
                if "\x00" in text:
                    raise _not_text(file)
    except UnicodeError:
        raise _damaged(file) from None
    return encoding


def open_text(path: Path, encoding: str) -> IO[str]:
    """The text of a large file in this encoding, without any padding at its end."""
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 4))
        end = stream.read()
    if not end.decode(encoding, "replace").endswith(tuple(_PADDING)):
        return path.open(encoding=encoding)
    unpadded = path.read_bytes().decode(encoding).rstrip(_PADDING).encode()
    return io.TextIOWrapper(io.BytesIO(unpadded), encoding="utf-8")


def _telling_bytes(path: Path) -> bytes:
    """The part of a file that shows its encoding: where it first leaves ASCII, or else its start."""
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK):
            if not block.isascii():
                return block + stream.read(_BLOCK)  # its last letter may end in the next block
        stream.seek(0)
        return stream.read(_BLOCK)


def _not_text(file: str) -> InputError:
    return InputError(Problem("it is not a text file", SAVE_AS_UTF8, file))


def _damaged(file: str, row: int | None = None) -> InputError:
    message = "its text is damaged, or in two encodings, or in one that is not read"
    return InputError(Problem(message, SAVE_AS_UTF8, file, row))
