"""From a published timetable to an instance: the network, groups and links that the source leaves unsaid.

`building` runs the steps in order, and is the place to start. Trips are routed past the stations that
they skip (`network`), merged into trains (`vehicles`), timed (`timing`), grouped (`patterns`) and linked
(`links`). Then the tracks are inferred (`tracks`), and `drafting` writes it all down.
"""
