# The starshade mission on a calendar, limited by fuel in place of a count of visits.
# The spacecraft's figures are illustrative.
name: JWST with a starshade, on a fuel budget
extends: jwst_starshade

survey:
  scheduler: calendar
  max_visits: null

calendar:
  start: 2030-01-01
  duration: 3 yr
  max_telescope_share: 0.1 # of JWST's time

starshade:
  separation: 70000 km
  slew_time: 14 d # through 60 degrees; a slower slew takes less fuel
  station_keeping: 1 m/(s d)
  # By the rocket equation these give 3.6 km/s. Or give `delta_v` in their place.
  propellant: 800 kg
  dry_mass: 4000 kg
  specific_impulse: 2000 s
