"""The downloads that a region's sources call for."""

from exergymap.config.sources import BaseSource, EcccSource, EpwSource, GhcnhSource
from exergymap.fetch.catalogue import Listed
from exergymap.fetch.client import Client
from exergymap.fetch.eccc import fetch_eccc
from exergymap.fetch.files import fetch_epw
from exergymap.fetch.ghcnh import fetch_ghcnh
from exergymap.terrain.area import Area


def fetch_source(client: Client, source: BaseSource, area: Area, buffer_km: float) -> list[Listed]:
    """Nothing for a source whose files are on disk."""
    match source:
        case EcccSource(path=None):
            return fetch_eccc(client, source, area, buffer_km)
        case GhcnhSource(path=None):
            return fetch_ghcnh(client, source, area, buffer_km)
        case EpwSource(path=None):
            return fetch_epw(client, source)
    return []
