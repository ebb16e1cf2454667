format: atmo-variants/1
variants:
  works:
    - {close_track: [Bridge, Sands], start: "10:00", end: "12:00", crossovers: [Bridge, Sands]}
