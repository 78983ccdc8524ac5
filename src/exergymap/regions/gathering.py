"""Reading a region's sources, merging their stations, and choosing those near enough."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from exergymap.climate.merging import merge_sources
from exergymap.climate.sources import StationStore
from exergymap.climate.station import Station
from exergymap.config.sources import FileSource
from exergymap.errors import InputError, listing
from exergymap.regions.network import FEWEST_STATIONS, Network
from exergymap.terrain.area import Area


def gather(
    sources: Sequence[FileSource],
    area: Area,
    buffer_km: float,
    min_completeness: float,
    store: StationStore,
) -> Network:
    """Read every file, and raise the problems of all of them together."""
    notes: list[str] = []
    problems: list[str] = []
    by_source: list[list[Station]] = [[] for _ in sources]
    for source, stations in zip(sources, by_source, strict=True):
        for path in source.files():
            try:
                stations += store.read(path, source, min_completeness, notes)
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    network = _choose(merge_sources(by_source, notes), area, buffer_km)
    network.notes[:0] = notes
    _complete(network)
    return network


def _choose(stations: list[Station], area: Area, buffer_km: float) -> Network:
    longitude, latitude = np.reshape([(s.longitude, s.latitude) for s in stations], (-1, 2)).T
    distance = area.distance_km(longitude, latitude)
    far = distance > buffer_km
    slips = {
        "its longitude had the other sign (west is negative)": (-longitude, latitude),
        "its latitude had the other sign (south is negative)": (longitude, -latitude),
        "its latitude and longitude were swapped": (latitude, longitude),
        "both its coordinates had the other sign": (-longitude, -latitude),
    }
    hints = [""] * len(stations)
    for slip, (x, y) in slips.items():
        for index in np.flatnonzero(far)[area.distance_km(x[far], y[far]) <= buffer_km]:
            hints[index] = hints[index] or f"it would be in the region if {slip}"

    network = Network([])
    for station, is_far, km, hint in zip(stations, far, distance, hints, strict=True):
        if is_far:
            reason = f"{km:,.0f} km outside the boundary, beyond `station_buffer_km`"
            station.report("station", "dropped", f"{reason}; {hint}" if hint else reason)
        elif not (station.has("wind_speed") or station.has("ghi")):
            station.report("station", "dropped", "has no month of wind or irradiation")
        else:
            network.stations.append(station)
            continue
        network.dropped.append(station)

    misplaced = [(station, hint) for station, hint in zip(stations, hints, strict=True) if hint]
    complaints = [
        f"{s.origin}: {s.label} at latitude {s.latitude:g}, longitude {s.longitude:g} is far "
        f"outside the boundary; {hint}. Check its position."
        for s, hint in misplaced
    ]
    if len(misplaced) > len(network.stations):
        more = [f"The same holds for {len(complaints) - 3} more stations."] * (len(complaints) > 3)
        raise InputError(*complaints[:3], *more)
    if len(network.stations) < FEWEST_STATIONS:
        raise InputError(_too_few(network, buffer_km))
    network.notes += complaints
    if network.dropped:
        network.notes.append(
            f"Not used, as too far away or empty: {listing(s.name for s in network.dropped)}. "
            "quality.csv gives each reason."
        )
    return network


def _too_few(network: Network, buffer_km: float) -> str:
    origins = dict.fromkeys(s.origin.split(", line")[0] for s in network.stations + network.dropped)
    dropped = [f"{s.label}: {s.findings[-1].reason}" for s in network.dropped]
    return (
        f"{listing(origins, 3) or 'The sources'}: too few stations. A map needs {FEWEST_STATIONS} "
        f"with data within {buffer_km:g} km of the boundary, and there "
        f"are {len(network.stations)}. "
        + (f"Not used: {listing(dropped, 3)}. " if dropped else "")
        + "Add stations, check `boundary`, or raise `station_buffer_km`."
    )


def _complete(network: Network) -> None:
    """Fill what can be derived, and say so."""
    stations = network.stations
    if unknown := [station for station in stations if np.isnan(station.elevation)]:
        from exergymap.terrain.drift import coarse_elevation

        heights = coarse_elevation(np.array([(s.longitude, s.latitude) for s in unknown]))
        for station, height in zip(unknown, heights, strict=True):
            station.elevation = round(float(height))
            station.derived.append("elevation")
            station.report("elevation", "derived", "not given; taken from a 9 km grid")
    fallbacks = {
        "pressure": "taken from the elevation",
        "temperature": (
            "air density takes the standard atmosphere's, and exergy and PV output are left out"
        ),
    }
    for quantity, fallback in fallbacks.items():
        lacking = []
        for station in stations:
            has_data = np.isfinite(station.monthly["wind_speed"]) | np.isfinite(
                station.monthly["ghi"]
            )
            if months := np.count_nonzero(has_data & np.isnan(station.monthly[quantity])):
                station.report(quantity, "derived", f"missing in {months} months; {fallback}")
                lacking.append(station.name)
        if lacking:
            network.notes.append(f"No {quantity} in some months at {listing(lacking)}: {fallback}.")
    periods = Counter(station.reference_period for station in stations if station.reference_period)
    if len(periods) > 1:
        shown = listing((f"{period}: {count}" for period, count in periods.most_common()), 4)
        network.notes.append(
            f"The stations' reference periods differ ({shown}), so a change over time can look "
            "like a difference between places."
        )
