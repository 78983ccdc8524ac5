"""Whole files by URL: EPW years, and Natural Earth's provinces."""

import io
import zipfile
import zlib
from pathlib import Path

from exergymap.config.sources import EpwSource
from exergymap.fetch.cache import file_name
from exergymap.fetch.catalogue import Listed
from exergymap.fetch.client import BadReply, Client, address
from exergymap.inputs.text import LARGEST_FILE_BYTES

_LINES_OF_A_YEAR = 8 + 8760


def fetch_epw(client: Client, source: EpwSource) -> list[Listed]:
    """A URL that the user wrote has to exist, so a 404 is an error."""

    def fetch(url: str) -> Path:
        name = file_name(url)
        if name.lower().endswith(".zip"):
            return client.file(url, _check_zip)
        return client.file(
            url, _check_epw, name if name.lower().endswith(".epw") else f"{name}.epw"
        )

    return [
        Listed(path.stem, files=[str(path)])
        for path in client.each("EPW files", source.urls, fetch)
    ]


def fetch_provinces(client: Client) -> Path:
    path = "10m/cultural/ne_10m_admin_1_states_provinces.zip"
    return client.file(address(client.settings.natural_earth_url, path), _check_zip)


def _check_epw(body: bytes) -> None:
    if b"LOCATION" not in body[:20].upper():
        raise BadReply("the reply is not an EPW file")
    if len(body.strip().splitlines()) < _LINES_OF_A_YEAR:
        raise BadReply("the reply was cut off, or holds less than a year")


def _check_zip(body: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            small = sum(member.file_size for member in archive.infolist()) <= LARGEST_FILE_BYTES
            if small and archive.testzip():  # the reader refuses a large one, with its reason
                raise zipfile.BadZipFile
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise BadReply("the reply was cut off, or is not a zip file") from None
