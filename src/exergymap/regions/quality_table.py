"""The quality table: what became of every station and of its records."""

from typing import Any

from exergymap.regions.network import Network

QUALITY_COLUMNS = (
    "station_id",
    "name",
    "quantity",
    "action",
    "count",
    "recovery_fraction",
    "reason",
    "origin",
)


def quality_rows(network: Network) -> list[dict[str, Any]]:
    return [
        {
            "station_id": station.id,
            "name": station.name,
            "quantity": finding.quantity,
            "action": finding.action,
            "count": finding.count or None,
            "recovery_fraction": finding.recovery,
            "reason": finding.reason,
            "origin": station.origin,
        }
        for station in network.stations + network.dropped
        for finding in station.findings
    ]
