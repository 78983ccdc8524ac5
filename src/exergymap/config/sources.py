"""Settings of the entries under `stations`."""

import glob
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from exergymap.config.base import Settings, config_folder, no_such_file, resolve, setting
from exergymap.errors import suggestion


class BaseSource(Settings):
    credit: str = setting("", "Who made the data; printed on maps and stored in rasters.")
    anemometer_height_m: float | None = setting(
        None, "Height of wind readings where the file gives none. Default: 10.", ge=0.5, le=300
    )
    interpolated_irradiation: bool = setting(
        False, "The irradiation comes from a gridded product, so its scores are marked optimistic."
    )


class FileSource(BaseSource):
    path: str = setting(..., "A file or a glob pattern, relative to the config file.")
    encoding: str | None = setting(None, "Code page of a file that is not UTF-8, e.g. `cp1250`.")

    @field_validator("path")
    @classmethod
    def _as_absolute_pattern(cls, name: str, info: ValidationInfo) -> str:
        folder = config_folder(info)
        if folder is None:
            return name
        path = resolve(name, folder)
        if path.is_file():
            return glob.escape(str(path))
        if not glob.has_magic(name):
            raise ValueError(no_such_file(path))
        pattern = Path(glob.escape(str(folder))) / Path(name.replace("\\", "/")).expanduser()
        if not _matches(str(pattern)):
            raise ValueError(f"no file matches {path}. Paths are relative to the config file.")
        return str(pattern)

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, name: str | None) -> str | None:
        try:
            "text".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding. Try cp1252 or utf-8.") from None
        return name

    def credit_line(self) -> str:
        files = self.files()
        return self.credit or (
            files[0].name if len(files) == 1 else f"files in {files[0].parent.name}"
        )

    def files(self) -> list[Path]:
        return _matches(self.path)


def _matches(pattern: str) -> list[Path]:
    found = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207, the pattern is absolute
    # Excel leaves a ~$ twin beside a workbook that is open.
    return sorted(path for path in found if path.is_file() and not path.name.startswith("~$"))


class TableOptions(FileSource):
    columns: dict[str, str] = setting(
        {}, 'Standard name to your header, e.g. `{wind_speed_kn: "WS", station_id: "Site"}`.'
    )
    decimal: Literal[".", ","] | None = setting(
        None, "Decimal mark; needed only if the file leaves numbers like `1,234` unclear."
    )
    sheet: str | None = setting(None, "Sheet of a workbook; needed only if several fit.")

    @field_validator("columns")
    @classmethod
    def _are_standard_names(cls, columns: dict[str, str]) -> dict[str, str]:
        from exergymap.climate.columns import LABELS
        from exergymap.climate.quantities import COLUMNS

        known = [*dict.fromkeys(LABELS.values()), *COLUMNS]
        for name in columns:
            if name not in known:
                raise ValueError(
                    f"{name!r} is not a standard column name with its unit. The standard name "
                    f"goes first, then your header.{suggestion(name, known, 2)}"
                )
        return columns


class TableSource(TableOptions):
    """Monthly normals as CSV or Excel."""

    source: Literal["table"]


class EpwSource(FileSource):
    """EnergyPlus weather files, plain or zipped."""

    source: Literal["epw"]


Source = Annotated[TableSource | EpwSource, Field(discriminator="source")]
