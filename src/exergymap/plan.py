"""What the Snakefile needs from a config: each job's settings and files. Imports nothing heavy."""

import json
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from exergymap.config.equipment import OwnTurbine
from exergymap.config.loading import load_config
from exergymap.config.schema import Config, Region, display_title, folder_name
from exergymap.errors import InputError
from exergymap.files import (
    DEFAULT_CONFIG,
    PARTIAL_SUFFIX,
    digest,
    fingerprint,
    product_fingerprint,
    read_json,
)
from exergymap.stages.job import DOWNLOADS_VARIABLE, WORK, work_folder
from exergymap.terrain.codes import is_downloadable

_fingerprint = cache(fingerprint)


class Plan:
    def __init__(self, config_file: Path, results: Path, thorough: bool = True) -> None:
        self.results = results.absolute()
        config = load_config(config_file, thorough)
        self._regions = {
            folder_name(name): (name, region) for name, region in config.regions.items()
        }
        self._downloads = config.downloads
        self._lock: IO[str] | None = None
        outputs = {(self.results / name).resolve() for name in self.final_files()}
        for _, region in self._regions.values():
            for path in (path for source in region.stations for path in source.files()):
                if path.resolve() in outputs:
                    raise InputError(
                        f"{path}: is an input, and the results would overwrite it. Move it, "
                        "or choose another results folder."
                    )

    @classmethod
    def from_snakemake(cls, config: dict[str, Any], config_files: list[Path]) -> "Plan":
        """Read the file itself, since Snakemake's copy has no line numbers and takes NO as false.

        `--config` takes results=DIR and offline=true. `exergymap run` passes its file as `checked`.
        """
        # Jobs run this interpreter. Snakemake's `script:` would too, but leaves its path unquoted.
        os.environ["EXERGYMAP_PYTHON"] = sys.executable
        try:
            if len(config_files) > 1:
                raise InputError("give one --configfile; configs are never merged.")
            path = Path(
                unquote(config.get("checked", "")) or next(iter(config_files), DEFAULT_CONFIG)
            )
            plan = cls(path, Path(str(config.get("results", "results"))), "checked" not in config)
            allowed = {
                "results",
                "offline",
                "checked",
                *(Config.model_fields if config_files else []),
            }
            if unknown := sorted(set(config) - allowed):
                raise InputError(
                    f"--config {unknown[0]} is not known. Only `results` and "
                    "`offline` can be set there."
                )
        except InputError as error:
            sys.exit("\n".join(f"Error: {problem}" for problem in error.problems))
        offline = plan._downloads.offline or str(config.get("offline")).lower() == "true"
        settled = {"offline": offline, "cache": str(plan._downloads.cache_folder())}
        plan._downloads = plan._downloads.model_copy(update=settled)
        os.environ[DOWNLOADS_VARIABLE] = plan._downloads.model_dump_json()
        plan._forget_missing_files()
        return plan

    @property
    def folders(self) -> list[str]:
        return list(self._regions)

    @property
    def folder_pattern(self) -> str:
        return "|".join(re.escape(folder) for folder in self._regions)

    def region(self, folder: str) -> Region:
        return self._regions[folder][1]

    def manifests(self, folder: str) -> list[str]:
        """The publishing jobs that a region's `outputs` call for."""
        region = self.region(folder)
        outputs, technologies = set(region.outputs), region.technologies()
        kinds = {"geotiffs": {"geotiff"}, "maps": {"png", "error_png"}}
        names = [
            f"{kind}-{t}" for kind, asks in kinds.items() if asks & outputs for t in technologies
        ]
        charts = "png" in outputs and "wind" in technologies and region.station_charts
        charts &= any(
            source.source not in ("table", "bom", "nasa-power") for source in region.stations
        )
        return names + ["netcdf"] * ("netcdf" in outputs) + ["stations"] * charts

    def final_files(self) -> list[str]:
        tables = (
            "stations.csv",
            "stations.gpkg",
            "quality.csv",
            "validation.csv",
            "outliers.csv",
            "skipped.csv",
        )
        return [
            str(path)
            for folder in self._regions
            for path in (
                *(Path(folder, table) for table in tables),
                *(work_folder(folder) / name for name in ("area.json", "network.json")),
                *(
                    work_folder(folder) / f"layers-{t}.json"
                    for t in self.region(folder).technologies()
                ),
                *(work_folder(folder) / "manifests" / f"{m}.json" for m in self.manifests(folder)),
            )
        ]

    def has_report(self) -> bool:
        return any("report" in region.outputs for _, region in self._regions.values())

    def kriging_threads(self, cores: int) -> int:
        """Jobs side by side use the cores better than threads, so threads get what is left."""
        return max(cores // sum(len(self.region(f).technologies()) for f in self._regions), 1)

    def each_technology(self, name: str) -> Callable[[Any], list[str]]:
        return lambda wildcards: [
            str(work_folder(wildcards.region) / name.format(technology))
            for technology in self.region(wildcards.region).technologies()
        ]

    def downloads(self, kind: str) -> Callable[[Any], list[str]]:
        """A rule's input: the list of what was fetched for the `boundary` or the `stations`."""

        def listing(wildcards: Any) -> list[str]:
            region = self.region(wildcards.region)
            fetched = {
                "boundary": is_downloadable(region.boundary),
                "stations": any(source.is_fetched() for source in region.stations),
            }
            return [str(work_folder(wildcards.region) / f"fetched-{kind}.json")] * fetched[kind]

        return listing

    def job(self, *keys: str) -> Callable[[Any], str]:
        """A rule's parameter: just these settings, so that no other change reruns it.

        The key `equipment` stands for `wind` or `pv`, whichever the job is for. The user's files
        enter as checksums: as inputs they would go by date, and braces in a path would break.
        """

        def describe(wildcards: Any) -> str:
            technology = wildcards.get("technology", "")
            names = [technology if key == "equipment" else key for key in keys]
            settings = {name: self._setting(wildcards.region, name, technology) for name in names}
            checksums = [_fingerprint(path) for path in self._files(wildcards, keys)]
            return _describe(wildcards.region, technology, settings, checksums)

        return describe

    def final_job(self, _wildcards: Any) -> str:
        regions = {
            folder: {
                key: self._setting(folder, key, "") for key in ("title", "credits", "technologies")
            }
            | {"manifests": self.manifests(folder), "report": "report" in region.outputs}
            for folder, (_, region) in self._regions.items()
        }
        return _describe("", "", {"regions": regions}, [])

    def _setting(self, folder: str, key: str, technology: str) -> Any:
        name, region = self._regions[folder]
        match key:
            case "title":
                return display_title(name, region)
            case "credits":
                return list(dict.fromkeys(source.credit_line() for source in region.stations))
            case "technologies":
                return region.technologies()
            case "variables":
                return region.variables_of(technology)
            case "months":
                return sorted(set(region.months))
            case "pictures":
                return [kind for kind in ("png", "error_png") if kind in region.outputs]
            case "stations":
                return [source.model_dump(exclude={"credit"}) for source in region.stations]
            case "fetched_sources":
                asked = {"source", "product", "ids", "years", "urls"}
                return [s.model_dump(include=asked) for s in region.stations if s.is_fetched()]
            case "satellite_sources":
                satellite = (s for s in region.stations if s.source == "nasa-power")
                return [source.model_dump(exclude={"credit"}) for source in satellite]
            case "download_origins":
                return {k: v for k, v in self._downloads.model_dump().items() if k.endswith("_url")}
        return region.model_dump(include={key})[key]

    def _files(self, wildcards: Any, keys: tuple[str, ...]) -> list[Path]:
        region = self.region(wildcards.region)
        names: list[Any] = []
        if (
            "boundary" in keys
            and isinstance(region.boundary, str)
            and Path(region.boundary).is_absolute()
        ):
            sidecars = [Path(region.boundary).with_suffix(suffix) for suffix in (".prj", ".shx")]
            names += [region.boundary, *filter(Path.exists, sidecars)]
        if "stations" in keys:
            names += [path for source in region.stations for path in source.files()]
            names += [getattr(source, "station_list", None) for source in region.stations]
        if "kriging" in keys:
            names += [region.kriging.dem, *region.kriging.drift_rasters.values()]
        uses_turbine = "wind" in keys or ("equipment" in keys and wildcards.technology == "wind")
        if uses_turbine and isinstance(region.wind.turbine, OwnTurbine):
            names.append(region.wind.turbine.curve)
        return [Path(name) for name in dict.fromkeys(names) if name]

    def _forget_missing_files(self) -> None:
        """Snakemake sees only a job's manifest, so one that names a deleted file has to go."""
        has_history = any(self.results.glob(".snakemake/metadata*"))
        for folder in self._regions:
            if not has_history:  # nothing says which settings made these results, so start over
                (self.results / work_folder(folder) / "area.json").unlink(missing_ok=True)
            for manifest in (self.results / work_folder(folder) / "manifests").glob("*.json"):
                if not all((self.results / folder / name).exists() for name in read_json(manifest)):
                    manifest.unlink(missing_ok=True)
            for fetched in (self.results / work_folder(folder)).glob("fetched-*.json"):
                if not all(Path(name).exists() for name in read_json(fetched)["files"]):
                    fetched.unlink(missing_ok=True)

    def claim_results(self) -> None:
        """Lock the results for this run, and clear away what a killed run left half written.

        The system frees this lock when the process dies; Snakemake's own would outlive a kill.
        """
        import fcntl

        (self.results / WORK).mkdir(parents=True, exist_ok=True)
        self._lock = (self.results / WORK / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit(
                f"Error: another run is writing to {self.results}. Wait for "
                "it, or use another folder."
            )
        except OSError:
            return  # some network file systems have no locks
        for folder in (str(WORK), *self._regions):
            for partial in (self.results / folder).rglob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink(missing_ok=True)

    def closing_message(self) -> str:
        report = f"\nOpen {self.results / 'index.html'}" if self.has_report() else ""
        return f"The results are in {self.results}{report}"


def _describe(region: str, technology: str, settings: dict[str, Any], checksums: list[str]) -> str:
    identity = {"region": region, "technology": technology, "product": product_fingerprint()}
    return json.dumps(identity | {"settings": settings, "files": digest(checksums)})
