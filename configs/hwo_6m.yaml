# A 6 m Habitable Worlds Observatory with a coronagraph, and two years to find exo-Earths.
# ILLUSTRATIVE: the coronagraph and throughputs are round numbers, not those of any real design.
name: HWO, 6 m (illustrative)

catalog:
  path: nearby_stars

instrument:
  diameter: 6 m
  fill_factor: 0.95
  iwa: 1.5 lambda/D # nothing is seen inside this, however bright
  owa: 32 lambda/D
  delta_mag0: 27.5
  snr: 7
  sun_angle: [45 deg, 135 deg]
  aperture_radius: 0.7 lambda/D
  background_factor: 2 # the star's speckles are subtracted with a second image
  max_exposure: 60 d
  coronagraph: # or {table: curves.csv}
    contrast: 1e-10
    core_throughput: 0.35
    sky_transmission: 0.6
    half_throughput_angle: 2.5 lambda/D
    post_processing_factor: 100 # the noise floor is the contrast over this
  detector:
    pixel_scale: 8.6 mas
    quantum_efficiency: 0.7
    dark_current: 3e-5 electron/s
    clock_induced_charge: 0.0013 electron
    read_time: 10 s
  filters: # each star is searched in whichever serves it best
    green: {wavelength: 500 nm, resolving_power: 5, throughput: 0.36}
    red: {wavelength: 700 nm, resolving_power: 5, throughput: 0.32}
  spectrograph: # the water band
    wavelength: 940 nm
    resolving_power: 70
    throughput: 0.22
    snr: 5
    detector:
      {pixel_scale: 16 mas, pixel_factor: 6, quantum_efficiency: 0.7, dark_current: 1e-5 electron/s}

backgrounds:
  exozodi: 3 # zodis; a catalog column of this name gives each star its own
  companions: true # the light of a star's listed companion

planets:
  population: exo_earth # SAG13's exo-Earth candidates, for which eta is 0.240
  albedo: 0.2
  others: sag13 # planets of every kind, found along the way; or dulz2020

overheads:
  alignment: 2.3 h # slew, settle and dig the dark hole
  proportional: 0.1 # keep it dark

survey:
  exposures: optimized # choose each star's filter, exposure and number of visits
  max_observing_time: 2 yr
  max_visits_per_star: 10
  follow_up_filters: false
  follow_up_at: best_phase # a planet counts only if its spectrum fits the exposure cap
  scheduler: ranked # or calendar

sampling:
  n_planets: 4096 # with hundreds of stars, ten times as many change the yield by under 0.1%

calendar: # read only by the calendar scheduler
  start: 2041-01-01
  duration: 5 yr
  max_yearly_share: 0.5 # other programs get at least half of any year
