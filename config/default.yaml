# The default run: the 21 Ontario stations of Dincer and Rosen's wind exergy maps.
# docs/config.md lists every setting.
regions:
  ontario:
    boundary: CA-ON
    resolution_km: 5
    stations:
      - source: table
        path: ../resources/ontario/normals.csv
        credit: >-
          Environment and Climate Change Canada (1991–2020 normals, CWEC);
          Natural Resources Canada (irradiation)
        interpolated_irradiation: true
