# A morning on the western end of the Bergen Line: Bergen - Voss - Myrdal.
#
#     atmo solve examples/bergen-myrdal.yaml --out results
#
# bergen-myrdal.csv is one conflict-free timetable with all 48 trains, for `atmo check` and `--start`.
#
# The stations are real and their kilometres approximate; most halts are left out. Run times, energy,
# headways, track counts and the trains wished for are illustrative: this is not the published timetable.
#
# Durations are seconds, and [low, high] is a range with both ends included. docs/format.md has every field.

format: atmo-instance/1
name: Bergen–Voss–Myrdal
stability_cap: 300 # a buffer of five minutes is as good as any larger one

# The first track is the main one. A train loses `extra_run_time` on its way into a loop, and again on its
# way out. `separation` is the time from one train leaving a track to the next arriving on it.
locations:
  - {id: Bergen,      km:   0.0, separation: 60, tracks: [1, 2, 3, 4]}
  - {id: Arna,        km:   9.3, separation: 60, tracks: [1, 2, 3, 4]}
  - {id: Trengereid,  km:  18.8, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Vaksdal,     km:  30.7, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Stanghelle,  km:  39.0, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Dale,        km:  46.0, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}, {id: 3, extra_run_time: 15}]}
  - {id: Bolstadøyri, km:  57.1, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Evanger,     km:  67.6, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Bulken,      km:  78.6, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Voss,        km:  85.9, separation: 60, tracks: [1, 2, 3, 4]}
  - {id: Urdland,     km:  99.7, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Reimegrend,  km: 108.5, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Mjølfjell,   km: 117.0, separation: 60, tracks: [1, {id: 2, extra_run_time: 15}]}
  - {id: Upsete,      km: 129.1, separation: 60, tracks: [1]} # a halt: trains cannot cross here
  - {id: Myrdal,      km: 135.5, separation: 60, tracks: [1, 2, 3]}

# A run's time and energy (kWh) depend on whether the train passes (p) or stops (s) at each end: `sp` starts
# from a stop and passes the far end. Each second taken beyond `time` saves `energy_slope` kWh.
# `headway` parts trains in the same direction, `crossing` trains in opposite directions.
sections:
  # Double track through the Ulriken tunnels is two one-way sections.
  - id: Bergen-Arna
    from: Bergen
    to: Arna
    one_way: true
    headway: 120
    runs:
      - {stock: emu,     time: {pp: 350, ps: 370, sp: 380, ss: 400}, energy: {pp: 65, ps: 65, sp: 80, ss: 80}, energy_slope: 0.07}
      - {stock: express, time: {pp: 370, ps: 400, sp: 420, ss: 450}, energy: {pp: 102, ps: 102, sp: 132, ss: 132}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 450, ps: 500, sp: 530, ss: 580}, energy: {pp: 158, ps: 158, sp: 213, ss: 213}, energy_slope: 0.14}
  - id: Arna-Bergen
    from: Arna
    to: Bergen
    one_way: true
    headway: 120
    runs:
      - {stock: emu,     time: {pp: 350, ps: 370, sp: 380, ss: 400}, energy: {pp: 65, ps: 65, sp: 80, ss: 80}, energy_slope: 0.07}
      - {stock: express, time: {pp: 370, ps: 400, sp: 420, ss: 450}, energy: {pp: 102, ps: 102, sp: 132, ss: 132}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 450, ps: 500, sp: 530, ss: 580}, energy: {pp: 158, ps: 158, sp: 213, ss: 213}, energy_slope: 0.14}

  # Single track along the fjords and up the valley to Voss.
  - id: Arna-Trengereid
    from: Arna
    to: Trengereid
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 360, ps: 380, sp: 390, ss: 410}, energy: {pp: 66, ps: 66, sp: 81, ss: 81}, energy_slope: 0.07}
      - {stock: express, time: {pp: 380, ps: 410, sp: 430, ss: 460}, energy: {pp: 104, ps: 104, sp: 134, ss: 134}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 460, ps: 510, sp: 540, ss: 590}, energy: {pp: 162, ps: 162, sp: 217, ss: 217}, energy_slope: 0.14}
  - id: Trengereid-Vaksdal
    from: Trengereid
    to: Vaksdal
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 450, ps: 470, sp: 480, ss: 500}, energy: {pp: 83, ps: 83, sp: 98, ss: 98}, energy_slope: 0.07}
      - {stock: express, time: {pp: 480, ps: 510, sp: 530, ss: 560}, energy: {pp: 131, ps: 131, sp: 161, ss: 161}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 570, ps: 620, sp: 650, ss: 700}, energy: {pp: 202, ps: 202, sp: 257, ss: 257}, energy_slope: 0.14}
  - id: Vaksdal-Stanghelle
    from: Vaksdal
    to: Stanghelle
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 310, ps: 330, sp: 340, ss: 360}, energy: {pp: 58, ps: 58, sp: 73, ss: 73}, energy_slope: 0.07}
      - {stock: express, time: {pp: 330, ps: 360, sp: 380, ss: 410}, energy: {pp: 91, ps: 91, sp: 121, ss: 121}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 400, ps: 450, sp: 480, ss: 530}, energy: {pp: 141, ps: 141, sp: 196, ss: 196}, energy_slope: 0.14}
  - id: Stanghelle-Dale
    from: Stanghelle
    to: Dale
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 270, ps: 290, sp: 300, ss: 320}, energy: {pp: 49, ps: 49, sp: 64, ss: 64}, energy_slope: 0.07}
      - {stock: express, time: {pp: 280, ps: 310, sp: 330, ss: 360}, energy: {pp: 77, ps: 77, sp: 107, ss: 107}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 340, ps: 390, sp: 420, ss: 470}, energy: {pp: 119, ps: 119, sp: 174, ss: 174}, energy_slope: 0.14}
  - id: Dale-Bolstadøyri
    from: Dale
    to: Bolstadøyri
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 420, ps: 440, sp: 450, ss: 470}, energy: {pp: 78, ps: 78, sp: 93, ss: 93}, energy_slope: 0.07}
      - {stock: express, time: {pp: 440, ps: 470, sp: 490, ss: 520}, energy: {pp: 122, ps: 122, sp: 152, ss: 152}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 530, ps: 580, sp: 610, ss: 660}, energy: {pp: 189, ps: 189, sp: 244, ss: 244}, energy_slope: 0.14}
  - id: Bolstadøyri-Evanger
    from: Bolstadøyri
    to: Evanger
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 400, ps: 420, sp: 430, ss: 450}, energy: {pp: 73, ps: 73, sp: 88, ss: 88}, energy_slope: 0.07}
      - {stock: express, time: {pp: 420, ps: 450, sp: 470, ss: 500}, energy: {pp: 115, ps: 115, sp: 145, ss: 145}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 500, ps: 550, sp: 580, ss: 630}, energy: {pp: 178, ps: 178, sp: 233, ss: 233}, energy_slope: 0.14}
  - id: Evanger-Bulken
    from: Evanger
    to: Bulken
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 420, ps: 440, sp: 450, ss: 470}, energy: {pp: 77, ps: 77, sp: 92, ss: 92}, energy_slope: 0.07}
      - {stock: express, time: {pp: 440, ps: 470, sp: 490, ss: 520}, energy: {pp: 121, ps: 121, sp: 151, ss: 151}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 530, ps: 580, sp: 610, ss: 660}, energy: {pp: 187, ps: 187, sp: 242, ss: 242}, energy_slope: 0.14}
  - id: Bulken-Voss
    from: Bulken
    to: Voss
    headway: 240
    crossing: 30
    runs:
      - {stock: emu,     time: {pp: 280, ps: 300, sp: 310, ss: 330}, energy: {pp: 51, ps: 51, sp: 66, ss: 66}, energy_slope: 0.07}
      - {stock: express, time: {pp: 290, ps: 320, sp: 340, ss: 370}, energy: {pp: 80, ps: 80, sp: 110, ss: 110}, energy_slope: 0.11}
      - {stock: freight, time: {pp: 350, ps: 400, sp: 430, ss: 480}, energy: {pp: 124, ps: 124, sp: 179, ss: 179}, energy_slope: 0.14}

  # The line climbs 800 m from Voss to Myrdal, so the two directions differ. Forward is uphill.
  - id: Voss-Urdland
    from: Voss
    to: Urdland
    headway: 240
    crossing: 30
    runs:
      - {stock: emu, direction: forward,
         time: {pp: 640, ps: 660, sp: 670, ss: 690}, energy: {pp: 274, ps: 274, sp: 289, ss: 289}, energy_slope: 0.06}
      - {stock: emu, direction: backward,
         time: {pp: 640, ps: 660, sp: 670, ss: 690}, energy: {pp: 29, ps: 29, sp: 44, ss: 44}, energy_slope: 0.02}
      - {stock: express, direction: forward,
         time: {pp: 670, ps: 700, sp: 720, ss: 750}, energy: {pp: 506, ps: 506, sp: 536, ss: 536}, energy_slope: 0.09}
      - {stock: express, direction: backward,
         time: {pp: 620, ps: 650, sp: 670, ss: 700}, energy: {pp: 46, ps: 46, sp: 76, ss: 76}, energy_slope: 0.03}
      - {stock: freight, direction: forward,
         time: {pp: 860, ps: 910, sp: 940, ss: 990}, energy: {pp: 1044, ps: 1044, sp: 1099, ss: 1099}, energy_slope: 0.11}
      - {stock: freight, direction: backward,
         time: {pp: 780, ps: 830, sp: 860, ss: 910}, energy: {pp: 70, ps: 70, sp: 125, ss: 125}, energy_slope: 0.04}
  - id: Urdland-Reimegrend
    from: Urdland
    to: Reimegrend
    headway: 240
    crossing: 30
    runs:
      - {stock: emu, direction: forward,
         time: {pp: 410, ps: 430, sp: 440, ss: 460}, energy: {pp: 174, ps: 174, sp: 189, ss: 189}, energy_slope: 0.06}
      - {stock: emu, direction: backward,
         time: {pp: 410, ps: 430, sp: 440, ss: 460}, energy: {pp: 18, ps: 18, sp: 33, ss: 33}, energy_slope: 0.02}
      - {stock: express, direction: forward,
         time: {pp: 430, ps: 460, sp: 480, ss: 510}, energy: {pp: 321, ps: 321, sp: 351, ss: 351}, energy_slope: 0.09}
      - {stock: express, direction: backward,
         time: {pp: 400, ps: 430, sp: 450, ss: 480}, energy: {pp: 29, ps: 29, sp: 59, ss: 59}, energy_slope: 0.03}
      - {stock: freight, direction: forward,
         time: {pp: 550, ps: 600, sp: 630, ss: 680}, energy: {pp: 662, ps: 662, sp: 717, ss: 717}, energy_slope: 0.11}
      - {stock: freight, direction: backward,
         time: {pp: 490, ps: 540, sp: 570, ss: 620}, energy: {pp: 45, ps: 45, sp: 100, ss: 100}, energy_slope: 0.04}
  - id: Reimegrend-Mjølfjell
    from: Reimegrend
    to: Mjølfjell
    headway: 240
    crossing: 30
    runs:
      - {stock: emu, direction: forward,
         time: {pp: 390, ps: 410, sp: 420, ss: 440}, energy: {pp: 169, ps: 169, sp: 184, ss: 184}, energy_slope: 0.06}
      - {stock: emu, direction: backward,
         time: {pp: 390, ps: 410, sp: 420, ss: 440}, energy: {pp: 18, ps: 18, sp: 33, ss: 33}, energy_slope: 0.02}
      - {stock: express, direction: forward,
         time: {pp: 410, ps: 440, sp: 460, ss: 490}, energy: {pp: 313, ps: 313, sp: 343, ss: 343}, energy_slope: 0.09}
      - {stock: express, direction: backward,
         time: {pp: 380, ps: 410, sp: 430, ss: 460}, energy: {pp: 28, ps: 28, sp: 58, ss: 58}, energy_slope: 0.03}
      - {stock: freight, direction: forward,
         time: {pp: 530, ps: 580, sp: 610, ss: 660}, energy: {pp: 647, ps: 647, sp: 702, ss: 702}, energy_slope: 0.11}
      - {stock: freight, direction: backward,
         time: {pp: 480, ps: 530, sp: 560, ss: 610}, energy: {pp: 43, ps: 43, sp: 98, ss: 98}, energy_slope: 0.04}
  - id: Mjølfjell-Upsete
    from: Mjølfjell
    to: Upsete
    headway: 240
    crossing: 30
    runs:
      - {stock: emu, direction: forward,
         time: {pp: 560, ps: 580, sp: 590, ss: 610}, energy: {pp: 241, ps: 241, sp: 256, ss: 256}, energy_slope: 0.06}
      - {stock: emu, direction: backward,
         time: {pp: 560, ps: 580, sp: 590, ss: 610}, energy: {pp: 25, ps: 25, sp: 40, ss: 40}, energy_slope: 0.02}
      - {stock: express, direction: forward,
         time: {pp: 590, ps: 620, sp: 640, ss: 670}, energy: {pp: 445, ps: 445, sp: 475, ss: 475}, energy_slope: 0.09}
      - {stock: express, direction: backward,
         time: {pp: 540, ps: 570, sp: 590, ss: 620}, energy: {pp: 40, ps: 40, sp: 70, ss: 70}, energy_slope: 0.03}
      - {stock: freight, direction: forward,
         time: {pp: 750, ps: 800, sp: 830, ss: 880}, energy: {pp: 919, ps: 919, sp: 974, ss: 974}, energy_slope: 0.11}
      - {stock: freight, direction: backward,
         time: {pp: 680, ps: 730, sp: 760, ss: 810}, energy: {pp: 62, ps: 62, sp: 117, ss: 117}, energy_slope: 0.04}
  - id: Upsete-Myrdal
    from: Upsete
    to: Myrdal
    headway: 240
    crossing: 30
    runs:
      - {stock: emu, direction: forward,
         time: {pp: 300, ps: 320, sp: 330, ss: 350}, energy: {pp: 57, ps: 57, sp: 72, ss: 72}, energy_slope: 0.06}
      - {stock: emu, direction: backward,
         time: {pp: 300, ps: 320, sp: 330, ss: 350}, energy: {pp: 13, ps: 13, sp: 28, ss: 28}, energy_slope: 0.02}
      - {stock: express, direction: forward,
         time: {pp: 310, ps: 340, sp: 360, ss: 390}, energy: {pp: 94, ps: 94, sp: 124, ss: 124}, energy_slope: 0.09}
      - {stock: express, direction: backward,
         time: {pp: 290, ps: 320, sp: 340, ss: 370}, energy: {pp: 21, ps: 21, sp: 51, ss: 51}, energy_slope: 0.03}
      - {stock: freight, direction: forward,
         time: {pp: 400, ps: 450, sp: 480, ss: 530}, energy: {pp: 163, ps: 163, sp: 218, ss: 218}, energy_slope: 0.11}
      - {stock: freight, direction: backward,
         time: {pp: 360, ps: 410, sp: 440, ss: 490}, energy: {pp: 33, ps: 33, sp: 88, ss: 88}, energy_slope: 0.04}

# A group is one train, or `count` trains a `period` apart, give or take `tolerance`. Windows are those of
# its first train. A call with a `dwell` is a stop, one without is a pass, and `mode: either` lets the solver
# stop the train for a crossing. `priority` weights a train's travel time and energy.
groups:
  # Local trains to Arna, exactly every half hour.
  - id: local-to-Arna
    category: Local
    stock: emu
    count: 13
    period: "00:30"
    calls:
      - {location: Bergen, departure: ["06:00", "06:15"], dwell: 180}
      - {location: Arna, dwell: 180}
  - id: local-from-Arna
    category: Local
    stock: emu
    count: 13
    period: "00:30"
    calls:
      - {location: Arna, departure: ["06:15", "06:30"], dwell: 180}
      - {location: Bergen, dwell: 180}

  # Regional trains: about hourly to Voss, and every other one goes on to Myrdal.
  - id: regional-to-Myrdal
    category: Regional
    stock: emu
    priority: 2
    count: 3
    period: "02:00"
    tolerance: 300
    calls:
      - {location: Bergen, departure: ["06:35", "07:05"], dwell: 180}
      - {location: Arna, dwell: [60, 420]}
      - {location: Trengereid, dwell: [30, 420]}
      - {location: Vaksdal, dwell: [30, 420]}
      - {location: Stanghelle, dwell: [30, 420]}
      - {location: Dale, dwell: [30, 420]}
      - {location: Bolstadøyri, dwell: [30, 420]}
      - {location: Evanger, dwell: [30, 420]}
      - {location: Bulken, dwell: [30, 420]}
      - {location: Voss, dwell: [120, 600]}
      - {location: Urdland, dwell: [30, 420]}
      - {location: Reimegrend, dwell: [30, 420]}
      - {location: Mjølfjell, dwell: [30, 420]}
      - {location: Upsete, dwell: [30, 60]}
      - {location: Myrdal, dwell: 180}
  - id: regional-to-Voss
    category: Regional
    stock: emu
    priority: 2
    count: 3
    period: "02:00"
    tolerance: 300
    calls:
      - {location: Bergen, departure: ["07:35", "08:05"], dwell: 180}
      - {location: Arna, dwell: [60, 420]}
      - {location: Trengereid, dwell: [30, 420]}
      - {location: Vaksdal, dwell: [30, 420]}
      - {location: Stanghelle, dwell: [30, 420]}
      - {location: Dale, dwell: [30, 420]}
      - {location: Bolstadøyri, dwell: [30, 420]}
      - {location: Evanger, dwell: [30, 420]}
      - {location: Bulken, dwell: [30, 420]}
      - {location: Voss, dwell: 180}
  - id: regional-from-Voss
    category: Regional
    stock: emu
    priority: 2
    count: 3
    period: "02:00"
    tolerance: 300
    calls:
      - {location: Voss, departure: ["06:05", "06:35"], dwell: 180}
      - {location: Bulken, dwell: [30, 420]}
      - {location: Evanger, dwell: [30, 420]}
      - {location: Bolstadøyri, dwell: [30, 420]}
      - {location: Dale, dwell: [30, 420]}
      - {location: Stanghelle, dwell: [30, 420]}
      - {location: Vaksdal, dwell: [30, 420]}
      - {location: Trengereid, dwell: [30, 420]}
      - {location: Arna, dwell: [60, 420]}
      - {location: Bergen, dwell: 180}
  - id: regional-from-Myrdal
    category: Regional
    stock: emu
    priority: 2
    count: 3
    period: "02:00"
    tolerance: 300
    calls:
      - {location: Myrdal, departure: ["06:10", "06:45"], dwell: 180}
      - {location: Upsete, dwell: [30, 60]}
      - {location: Mjølfjell, dwell: [30, 420]}
      - {location: Reimegrend, dwell: [30, 420]}
      - {location: Urdland, dwell: [30, 420]}
      - {location: Voss, dwell: [120, 600]}
      - {location: Bulken, dwell: [30, 420]}
      - {location: Evanger, dwell: [30, 420]}
      - {location: Bolstadøyri, dwell: [30, 420]}
      - {location: Dale, dwell: [30, 420]}
      - {location: Stanghelle, dwell: [30, 420]}
      - {location: Vaksdal, dwell: [30, 420]}
      - {location: Trengereid, dwell: [30, 420]}
      - {location: Arna, dwell: [60, 420]}
      - {location: Bergen, dwell: 180}

  # Long-distance trains. These two are fixed by their paths east of Myrdal; only their tracks are open.
  - id: night-train-from-Oslo
    category: Long distance
    type: fixed
    stock: express
    priority: 3
    calls:
      - {location: Myrdal,      arrival: "05:00", departure: "05:03"}
      - {location: Upsete,      arrival: "05:09", departure: "05:09"}
      - {location: Mjølfjell,   arrival: "05:19", departure: "05:19"}
      - {location: Reimegrend,  arrival: "05:26", departure: "05:26"}
      - {location: Urdland,     arrival: "05:33", departure: "05:33"}
      - {location: Voss,        arrival: "05:44", departure: "05:47", mode: stop}
      - {location: Bulken,      arrival: "05:53", departure: "05:53"}
      - {location: Evanger,     arrival: "06:01", departure: "06:01"}
      - {location: Bolstadøyri, arrival: "06:09", departure: "06:09"}
      - {location: Dale,        arrival: "06:17", departure: "06:18", mode: stop}
      - {location: Stanghelle,  arrival: "06:24", departure: "06:24"}
      - {location: Vaksdal,     arrival: "06:30", departure: "06:30"}
      - {location: Trengereid,  arrival: "06:39", departure: "06:39"}
      - {location: Arna,        arrival: "06:46", departure: "06:48", mode: stop}
      - {location: Bergen,      arrival: "06:56", departure: "06:59"}
  - id: morning-train-to-Oslo
    category: Long distance
    type: fixed
    stock: express
    priority: 3
    calls:
      - {location: Bergen,      arrival: "08:15", departure: "08:18"}
      - {location: Arna,        arrival: "08:26", departure: "08:28", mode: stop}
      - {location: Trengereid,  arrival: "08:36", departure: "08:36"}
      - {location: Vaksdal,     arrival: "08:45", departure: "08:45"}
      - {location: Stanghelle,  arrival: "08:51", departure: "08:51"}
      - {location: Dale,        arrival: "08:57", departure: "08:58", mode: stop}
      - {location: Bolstadøyri, arrival: "09:07", departure: "09:07"}
      - {location: Evanger,     arrival: "09:15", departure: "09:15"}
      - {location: Bulken,      arrival: "09:23", departure: "09:23"}
      - {location: Voss,        arrival: "09:29", departure: "09:32", mode: stop}
      - {location: Urdland,     arrival: "09:45", departure: "09:45"}
      - {location: Reimegrend,  arrival: "09:53", departure: "09:53"}
      - {location: Mjølfjell,   arrival: "10:00", departure: "10:00"}
      - {location: Upsete,      arrival: "10:10", departure: "10:10"}
      - {location: Myrdal,      arrival: "10:16", departure: "10:19"}

  # These two may still move.
  - id: day-train-to-Oslo
    category: Long distance
    stock: express
    priority: 3
    calls:
      - {location: Bergen, departure: ["11:00", "11:30"], dwell: 180}
      - {location: Arna, dwell: [120, 600]}
      - {location: Trengereid, mode: either, dwell: [30, 480]}
      - {location: Vaksdal, mode: either, dwell: [30, 480]}
      - {location: Stanghelle, mode: either, dwell: [30, 480]}
      - {location: Dale, dwell: [60, 600]}
      - {location: Bolstadøyri, mode: either, dwell: [30, 480]}
      - {location: Evanger, mode: either, dwell: [30, 480]}
      - {location: Bulken, mode: either, dwell: [30, 480]}
      - {location: Voss, dwell: [180, 600]}
      - {location: Urdland, mode: either, dwell: [30, 480]}
      - {location: Reimegrend, mode: either, dwell: [30, 480]}
      - {location: Mjølfjell, mode: either, dwell: [30, 480]}
      - {location: Upsete}
      - {location: Myrdal, dwell: 180}
  - id: day-train-from-Oslo
    category: Long distance
    stock: express
    priority: 3
    calls:
      - {location: Myrdal, departure: ["11:05", "11:45"], dwell: 180}
      - {location: Upsete}
      - {location: Mjølfjell, mode: either, dwell: [30, 480]}
      - {location: Reimegrend, mode: either, dwell: [30, 480]}
      - {location: Urdland, mode: either, dwell: [30, 480]}
      - {location: Voss, dwell: [180, 600]}
      - {location: Bulken, mode: either, dwell: [30, 480]}
      - {location: Evanger, mode: either, dwell: [30, 480]}
      - {location: Bolstadøyri, mode: either, dwell: [30, 480]}
      - {location: Dale, dwell: [60, 600]}
      - {location: Stanghelle, mode: either, dwell: [30, 480]}
      - {location: Vaksdal, mode: either, dwell: [30, 480]}
      - {location: Trengereid, mode: either, dwell: [30, 480]}
      - {location: Arna, dwell: [120, 600]}
      - {location: Bergen, dwell: 180}

  # Freight runs only where it fits, and waits in the longer loops. The objective `ntr` counts these trains.
  - id: freight-east-1
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Bergen, departure: ["05:15", "06:15"], dwell: 180}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Upsete}
      - {location: Myrdal, arrival: ["07:15", "09:30"], dwell: 180}
  - id: freight-east-2
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Bergen, departure: ["07:00", "08:15"], dwell: 180}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Upsete}
      - {location: Myrdal, arrival: ["09:00", "11:45"], dwell: 180}
  - id: freight-east-3
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Bergen, departure: ["09:15", "10:30"], dwell: 180}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Upsete}
      - {location: Myrdal, arrival: ["11:15", "14:00"], dwell: 180}
  - id: freight-west-1
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Myrdal, departure: ["05:15", "06:15"], dwell: 180}
      - {location: Upsete}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Bergen, arrival: ["07:15", "09:30"], dwell: 180}
  - id: freight-west-2
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Myrdal, departure: ["07:00", "08:15"], dwell: 180}
      - {location: Upsete}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Bergen, arrival: ["09:00", "11:45"], dwell: 180}
  - id: freight-west-3
    category: Freight
    type: optional
    stock: freight
    calls:
      - {location: Myrdal, departure: ["09:00", "10:15"], dwell: 180}
      - {location: Upsete}
      - {location: Mjølfjell, mode: either, dwell: [60, 1500]}
      - {location: Reimegrend, mode: either, dwell: [60, 1500]}
      - {location: Urdland}
      - {location: Voss, mode: either, dwell: [60, 1500]}
      - {location: Bulken, mode: either, dwell: [60, 1500]}
      - {location: Evanger, mode: either, dwell: [60, 1500]}
      - {location: Bolstadøyri, mode: either, dwell: [60, 1500]}
      - {location: Dale, mode: either, dwell: [60, 1500]}
      - {location: Stanghelle}
      - {location: Vaksdal, mode: either, dwell: [60, 1500]}
      - {location: Trengereid, mode: either, dwell: [60, 1500]}
      - {location: Arna, mode: either, dwell: [60, 1500]}
      - {location: Bergen, arrival: ["11:00", "13:45"], dwell: 180}
