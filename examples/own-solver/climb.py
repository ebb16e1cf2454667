"""A solver as a function: hill climbing that shifts a group of trains, or changes one of its tracks."""

import random

import atmo


def search(run: atmo.SolverRun) -> None:
    rng, instance = random.Random(run.seed), run.instance
    tracks = {place.id: [track.id for track in place.tracks] for place in instance.locations}
    current = run.start or atmo.timetable_alone(instance)
    conflicts = atmo.check_timetable(instance, current).values.cfl
    run.offer(current)
    while not run.finished:
        run.iterations += 1
        run.report("searching")
        at = rng.choice(current.rows)
        shift = 60 * rng.randint(-run.parameters.minutes, run.parameters.minutes)
        track = rng.choice(tracks[at.location])
        trial = atmo.Timetable(tuple(moved(row, at, shift, track) for row in current.rows))
        verdict = atmo.check_timetable(instance, trial)
        if not verdict.faults and verdict.values.cfl <= conflicts:
            current, conflicts = trial, verdict.values.cfl
            run.offer(current)


def moved(row: atmo.Row, at: atmo.Row, shift: int, track: str) -> atmo.Row:
    if row.group != at.group:
        return row
    track = track if row.location == at.location else row.track
    return row._replace(arrival=row.arrival + shift, departure=row.departure + shift, track=track)
