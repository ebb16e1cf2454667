format: atmo-instance/1
name: Sample
locations:
  - {id: A, km: 0, tracks: [1, 2]}
  - {id: B, km: 9, tracks: [1]}
  - {id: C, km: 20, tracks: [1, 2]}
sections:
  - {id: AB, from: A, to: B, headway: 180, crossing: 30, runs: [{stock: emu, time: 360}]}
  - {id: BC, from: B, to: C, headway: 180, crossing: 30, runs: [{stock: emu, time: 450}]}
groups:
  - {id: up, stock: emu, calls: [{location: A, departure: [07:00, 07:20]}, {location: B}, {location: C}]}
  - {id: down, stock: emu, calls: [{location: C, departure: [07:00, 07:20]}, {location: B}, {location: A}]}
