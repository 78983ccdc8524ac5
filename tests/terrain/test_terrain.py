import zipfile

import geopandas
import numpy as np
import pvlib
import pytest
import rasterio
import shapely
from pyproj import Geod

from exergymap.errors import InputError
from exergymap.terrain import basemap
from exergymap.terrain.area import load_area
from exergymap.terrain.drift import Covariates, coarse_elevation, sample_raster
from exergymap.terrain.grid import land_mask, plan_grid

BOX = shapely.box(-82, 43, -78, 46)


def box_km2(west, south, east, north):
    ring = shapely.segmentize(
        shapely.box(west, south, west + ((east - west) % 360 or 360), north), 0.05
    )
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(ring)[0]) / 1e6


def mapped_km2(area, crs=None, lakes=False):
    grid = plan_grid(area, crs_name=crs)
    return land_mask(area, grid, lakes).sum() * grid.resolution_km**2


def test_the_base_map_holds_the_worlds_land():
    land = geopandas.GeoSeries(basemap.shapes("land"), crs=4326).to_crs(6933).area.sum()
    assert land / 1e12 == pytest.approx(149, rel=0.02)


@pytest.mark.parametrize(
    ("code", "km2"),
    [("FI", 338_440), ("FJ", 18_274), ("AU-QLD", 1_729_742), ("FR", 551_695), ("RU", 17_098_246)],
)
def test_iso_codes_give_their_published_areas(code, km2):
    assert mapped_km2(load_area(code)) == pytest.approx(km2, rel=0.04)


@pytest.mark.parametrize(
    "box", [[170, -20, -172, -12], [-180, 82, 180, 90], [-180, -90, 180, -80], [10, 50, 10.2, 50.1]]
)
def test_boxes_keep_their_area_across_180_and_at_the_poles(box):
    assert mapped_km2(load_area(box)) == pytest.approx(box_km2(*box), rel=0.005)


def test_a_crs_in_feet_still_gets_cells_in_km():
    assert mapped_km2(load_area([-75, 40, -73, 41]), "EPSG:2263") == pytest.approx(
        box_km2(-75, 40, -73, 41), rel=0.005
    )


def test_lakes_are_masked():
    area = load_area([-89.5, 49.3, -87.5, 50.5])
    assert mapped_km2(area) - mapped_km2(area, lakes=True) == pytest.approx(
        4848, rel=0.15
    )  # Lake Nipigon


@pytest.mark.parametrize(
    ("box", "options", "complaint"),
    [
        ([-90, 40, -70, 55], {"resolution_km": 0.05}, "above the limit of 25,000,000 cells"),
        ([-80, 40, -79, 41], {"resolution_km": 200}, "Lower `resolution_km`"),
        ([178, -20, -178, -16], {"crs_name": "EPSG:4326"}, "tears"),
        ([-70, 40, -90, 55], {}, "west comes before east"),
    ],
)
def test_impossible_grids_are_refused(box, options, complaint):
    with pytest.raises(InputError, match=complaint):
        plan_grid(load_area(box), **options)


@pytest.mark.parametrize(
    ("name", "crs"), [("b.gpkg", 3161), ("b.geojson", 4326), ("b.shp", 32617), ("b.zip", 3857)]
)
def test_a_boundary_file_in_any_crs_gives_the_same_area(tmp_path, name, crs):
    table = geopandas.GeoSeries([shapely.segmentize(BOX, 0.1)], crs=4326).to_crs(crs)
    table.to_file(tmp_path / name.replace(".zip", ".shp"))
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in set(tmp_path.glob("b.*")) - {tmp_path / "b.zip"}:
            archive.write(part, f"folder/{part.name}")
    assert (load_area(str(tmp_path / name)).shape ^ BOX).area < 1e-3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_bare_geojson_as_web_tools_write_it(tmp_path, encoding):
    (tmp_path / "b.json").write_text(shapely.to_geojson(BOX), encoding)
    assert load_area(str(tmp_path / "b.json")).shape.equals(BOX)


def test_a_projected_boundary_across_180_stays_whole(tmp_path):
    geopandas.GeoSeries([shapely.box(1.9e6, 3.8e6, 2.4e6, 4.1e6)], crs=3460).to_file(
        tmp_path / "fiji.gpkg"
    )
    assert mapped_km2(load_area(str(tmp_path / "fiji.gpkg"))) == pytest.approx(500 * 300, rel=0.01)


def test_a_crossed_ring_is_repaired_and_noted(tmp_path):
    geopandas.GeoSeries([shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])], crs=4326).to_file(
        tmp_path / "b.geojson"
    )
    area = load_area(str(tmp_path / "b.geojson"))
    assert area.shape.area == pytest.approx(2)
    assert "repaired" in area.notes[0]


def test_unclear_boundary_files_are_refused(tmp_path):
    table = geopandas.GeoSeries([BOX], crs=4326)
    table.to_file(tmp_path / "bare.shp")
    (tmp_path / "bare.prj").unlink()
    table.boundary.to_file(tmp_path / "lines.gpkg")
    table.to_crs(3161).set_crs(4326, allow_override=True).to_file(tmp_path / "metres.geojson")
    for layer in ("a", "b"):
        table.to_file(tmp_path / "two.gpkg", layer=layer)
    (tmp_path / "junk.gpkg").write_text("junk")
    expected = {
        "bare.shp": "states no CRS",
        "lines.gpkg": "no polygons",
        "metres.geojson": "do not fit its CRS",
        "two.gpkg": "boundary_layer",
        "junk.gpkg": "cannot be read",
    }
    for name, complaint in expected.items():
        with pytest.raises(InputError, match=f"{name}.*{complaint}"):
            load_area(str(tmp_path / name))
    assert load_area(str(tmp_path / "two.gpkg"), "b").shape.equals(BOX)


def test_water_is_none_inland_half_on_a_straight_coast_and_all_at_sea():
    covariates = Covariates(load_area([10, -26, 20, -22]), 100)
    inland, coast, sea = covariates.water(np.array([[19.0, -24], [14.47, -23.8], [11, -24]]))
    assert (inland, sea) == (0, 1)
    assert coast == pytest.approx(0.5, abs=0.07)  # the Namib shore


def test_coarse_elevation_is_pvlibs_where_the_ground_is_level():
    # The Great Plains, the Atlantic, the Kalahari and the Caspian's shore, which is below the sea.
    points = np.array([[-101, 38.5], [-30, 0], [22, -23], [50, 47.5]]) + 1 / 24
    expected = [
        pvlib.location.lookup_altitude(latitude, longitude) for longitude, latitude in points
    ]
    np.testing.assert_allclose(coarse_elevation(points), expected, atol=20)


@pytest.mark.parametrize(
    "summit",
    [(174.064, -39.296), (138.727, 35.361), (-121.760, 46.853), (-155.608, 19.475)],
    ids=["Taranaki", "Fuji", "Rainier", "Mauna Loa"],
)
def test_a_lone_volcano_stands_where_it_should_far_from_greenwich(summit):
    steps = np.linspace(-0.15, 0.15, 31)
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    heights = coarse_elevation(summit + offsets)
    upper_slopes = offsets[heights > np.quantile(heights, 0.9)]
    assert np.abs(upper_slopes.mean(axis=0)).max() < 0.5 / 12  # half a cell


def test_rasters_are_sampled_bilinearly_with_scale_nodata_and_0_to_360(tmp_path):
    values = np.tile(np.arange(1500, dtype="int16"), (20, 1))
    values[10:] = -1
    place = {
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(0.1, 0, 170, 0, -0.1, 2),
        "nodata": -1,
    }
    with rasterio.open(
        tmp_path / "r.tif", "w", "GTiff", 1500, 20, 1, dtype="int16", **place
    ) as raster:
        raster.write(values, 1)
        raster.scales = [2]
    points = np.array([[171, 1.5], [-87.58, 1.5], [171, 0.5], [100, 1.5]])
    np.testing.assert_allclose(
        sample_raster(tmp_path / "r.tif", points), [19, 2047.4, np.nan, np.nan]
    )
    dem = Covariates(load_area([170, 0, 175, 2]), 0, dem=str(tmp_path / "r.tif"))
    np.testing.assert_allclose(
        dem.elevation(points[[0, 2]]), [19, 0]
    )  # open sea in the coarse grid
