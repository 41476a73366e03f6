"""The campaign scheduler's kernel, which follows real planets from first sighting to spectrum.

It has five parts, and each knows only what it needs to:

- `universe` knows the truth. It draws each DRM's planets and each star's exozodi.
- `modes` knows the instrument. It is a table with a row for each way to observe.
- `observe` knows the truth and one mode. It alone decides what a visit measures.
- `beliefs` knows the measurements. It keeps what is known of each star and each candidate planet.
- `policy` knows the beliefs. It chooses the next visit.

`fly` calls them in turn, and `outcomes` and `finds` do the bookkeeping. Times are in seconds from
the start of the mission, and exozodi levels, called `dust`, are in zodis.
"""
