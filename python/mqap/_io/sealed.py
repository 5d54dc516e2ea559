"""JSON objects that carry a format version and their own checksum."""

import base64
import hashlib
import json
import zlib
from pathlib import Path
from typing import Any

_OPENING = b'{"sha256":"'
_BODY_START = len(_OPENING) + 64 + len(b'",')


class DamagedFileError(ValueError):
    """A file that is not what was written."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path} is damaged: {reason}")
        self.reason = reason


def _dump(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode("ascii")


def _opening(body: bytes) -> bytes:
    return _OPENING + hashlib.sha256(body).hexdigest().encode("ascii") + b'",'


def plain(data: object) -> Any:
    """Give `data` as it would come back from a file, so that the two can be compared."""
    return json.loads(_dump(data))


def seal(kind: str, fields: dict[str, Any], version: int = 1) -> bytes:
    """Encode one JSON object whose first member is the checksum of all the bytes after it."""
    body = _dump({"format": f"mqap-{kind}", "format_version": version, **fields})[1:]
    return _opening(body) + body


def unseal(kind: str, path: Path, newest: int = 1) -> dict[str, Any]:
    """Read a file that `seal` encoded."""
    content = path.read_bytes().rstrip()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        raise DamagedFileError(path, "it is cut short or is not JSON") from None
    if not isinstance(fields, dict) or fields.get("format") != f"mqap-{kind}":
        raise DamagedFileError(path, f"it is not an mqap {kind} file")
    # Before the checksum: a newer format may compute it differently, and must not be overwritten.
    version = fields.get("format_version")
    if isinstance(version, int) and version > newest:
        raise ValueError(
            f"{path} has format version {version}, but this mqap reads only up to version "
            f"{newest}: upgrade mqap"
        )
    if content[:_BODY_START] != _opening(content[_BODY_START:]):
        raise DamagedFileError(path, "its content does not match its checksum")
    return fields


def pack(data: object) -> str:
    """Compress bulky JSON data into one string, which also spares readers from parsing it."""
    return base64.b64encode(zlib.compress(_dump(data), 3)).decode("ascii")


def unpack(text: str) -> Any:
    return json.loads(zlib.decompress(base64.b64decode(text)))
