# A single-track line with a loop at Dale, for docs/tutorial-planner.md. The run times are illustrative.
format: atmo-instance/1
name: Arna–Voss
locations:
  - {id: Arna, km: 0, tracks: [1, 2]}
  - {id: Dale, km: 38, tracks: [1, 2]}
  - {id: Voss, km: 76, tracks: [1, 2]}
sections:
  - {id: west, from: Arna, to: Dale, headway: 180, crossing: 30, runs: [{stock: emu, time: 1500}]}
  - {id: east, from: Dale, to: Voss, headway: 180, crossing: 30, runs: [{stock: emu, time: 1380}]}
groups:
  - id: up
    stock: emu
    count: 3
    period: 01:00
    resolution: 60
    calls:
      - {location: Arna, departure: [07:00, 07:10]}
      - {location: Dale, dwell: [60, 600]}
      - {location: Voss}
  - id: down
    stock: emu
    count: 3
    period: 01:00
    resolution: 60
    calls:
      - {location: Voss, departure: [07:00, 07:10]}
      - {location: Dale, dwell: [60, 600]}
      - {location: Arna}
