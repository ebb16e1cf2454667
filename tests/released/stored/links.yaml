format: atmo-links/1
links:
  - {arriving: 0, departing: 1, process_time: 3}
