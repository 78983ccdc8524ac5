"""Remove what earlier runs made and this one did not, then write the report."""

from pathlib import Path

from exergymap.files import read_json, write_json, write_text
from exergymap.stages.job import LEDGER, STATION_STORE, WORK, Job, work_folder


def run(job: Job) -> None:
    regions = job.settings["regions"]
    files = {folder: _tidy(folder, region["manifests"]) for folder, region in regions.items()}
    _prune_station_store()
    if reported := {folder: region for folder, region in regions.items() if region["report"]}:
        from exergymap.publish.report import RegionSummary, render_report

        summaries = []
        for folder, region in reported.items():
            work = work_folder(folder)
            indexes = [read_json(work / f"layers-{name}.json") for name in region["technologies"]]
            notes = [
                n for name in ("area", "network") for n in read_json(work / f"{name}.json")["notes"]
            ]
            summaries.append(
                RegionSummary(
                    folder, region["title"], region["credits"], indexes, notes, files[folder]
                )
            )
        write_text(Path("index.html"), render_report(summaries))
    elif (WORK / "has-report").exists():
        Path("index.html").unlink(missing_ok=True)
    (WORK / "has-report").touch() if reported else (WORK / "has-report").unlink(missing_ok=True)
    write_json(WORK / "finished.json", list(regions))


def _tidy(folder: str, manifests: list[str]) -> list[str]:
    work = work_folder(folder)
    for manifest in (work / "manifests").glob("*.json"):
        if manifest.stem not in manifests:
            manifest.unlink()
    current = [
        name for kind in manifests for name in read_json(work / "manifests" / f"{kind}.json")
    ]
    ledger = work / LEDGER
    earlier = ledger.read_text(encoding="utf-8").splitlines() if ledger.exists() else []
    for name in set(earlier) - set(current):
        if (stale := Path(folder, name)).is_file():
            stale.unlink()
    write_text(ledger, "".join(f"{name}\n" for name in current))
    return current


def _prune_station_store() -> None:
    networks = work_folder("").glob("*/network.json")
    in_use = {entry for path in networks for entry in read_json(path)["store_entries"]}
    for path in STATION_STORE.iterdir():
        if path.stem.partition("-")[0] not in in_use:
            path.unlink()
