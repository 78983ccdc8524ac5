# Ireland from NOAA's hourly archive, with satellite irradiation. Needs a network the first time.
regions:
  ireland:
    boundary: IE
    station_buffer_km: 60
    stations:
      - {source: ghcnh, years: [2022, 2024]}
      - {source: nasa-power, years: [2022, 2024]}
    wind: {turbine: VestasV82_1.65MW_82, hub_height_m: 80, roughness: open}
