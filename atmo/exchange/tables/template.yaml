# A small line to start from. Durations are seconds, and [low, high] includes both ends.
format: atmo-instance/1
name: Harbour–Summit
locations:
  - {id: Harbour, km: 0, separation: 60, tracks: [1, 2, 3]}
  - {id: Market, km: 6.5, separation: 60, tracks: [1, 2]}
  - {id: Mill, km: 15, separation: 60, tracks: [1]}
  - {id: Lake, km: 22.5, separation: 60, tracks: [1, {id: 2, extra_run_time: 20}]}
  - {id: Summit, km: 34, separation: 60, tracks: [1, 2]}
sections:
  # Double track is two one-way sections.
  - {id: Harbour-Market, from: Harbour, to: Market, one_way: true, headway: 120, runs: [{stock: emu, time: 300}, {stock: freight, time: 420}]}
  - {id: Market-Harbour, from: Market, to: Harbour, one_way: true, headway: 120, runs: [{stock: emu, time: 300}]}
  - {id: Market-Mill, from: Market, to: Mill, headway: 180, crossing: 30, runs: [{stock: emu, time: 390}, {stock: freight, time: 510}]}
  - {id: Mill-Lake, from: Mill, to: Lake, headway: 180, crossing: 30, runs: [{stock: emu, time: 360}, {stock: freight, time: 480}]}
  - {id: Lake-Summit, from: Lake, to: Summit, headway: 180, crossing: 30, runs: [{stock: emu, time: 540}, {stock: freight, time: 720}]}
groups:
  # A service can also be one line, such as
  #   - {id: R2, from: Harbour, to: Lake, stock: emu, departure: "06:35", every: 60, until: "09:35"}
  - id: up
    category: local
    stock: emu
    count: 4
    period: 3600
    calls:
      - {location: Harbour, departure: ["06:00", "06:20"]}
      - {location: Market, dwell: [30, 300]}
      - {location: Mill, dwell: [30, 60]}
      - {location: Lake, dwell: [30, 300]}
      - {location: Summit}
  - id: down
    category: local
    stock: emu
    count: 4
    period: 3600
    calls:
      - {location: Summit, departure: ["06:10", "06:30"]}
      - {location: Lake, dwell: [30, 300]}
      - {location: Mill, dwell: [30, 60]}
      - {location: Market, dwell: [30, 300]}
      - {location: Harbour}
  - id: timber
    category: freight
    type: optional
    stock: freight
    calls:
      - {location: Harbour, departure: ["07:00", "09:00"]}
      - {location: Market, mode: either, dwell: [60, 900]}
      - {location: Mill}
      - {location: Lake, mode: either, dwell: [60, 900]}
      - {location: Summit}
