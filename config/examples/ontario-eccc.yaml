# Ontario from ECCC's 1981–2010 normals, with satellite irradiation. Needs a network the first time.
regions:
  ontario-eccc:
    title: Ontario
    boundary: CA-ON
    stations:
      - {source: eccc, product: normals}
      # Or hourly records, which are a much larger download:
      # - {source: eccc, product: hourly, years: [2021, 2023]}
      - {source: nasa-power}
