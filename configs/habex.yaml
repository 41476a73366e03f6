# A 4 m telescope in the manner of HabEx (Gaudi et al. 2020, arXiv:2001.06683). A coronagraph finds
# and confirms planets, and goes on searching while a starshade flies to the next spectrum.
# ILLUSTRATIVE: the figures are round numbers near that concept's, and do not reproduce its study.
name: HabEx, 4 m (illustrative)

catalog:
  path: nearby_stars

instrument:
  diameter: 4 m # unobscured
  iwa: 1.5 lambda/D # nothing is seen inside this, however bright
  owa: 32 lambda/D # the coronagraph's; the starshade has none
  delta_mag0: 26.5
  snr: 7
  sun_angle: [40 deg, 180 deg]
  aperture_radius: 0.7 lambda/D
  background_factor: 2 # the background is subtracted with a second image
  max_exposure: 60 d
  coronagraph: # for searches and confirming visits
    contrast: 1e-10
    core_throughput: 0.45
    sky_transmission: 0.8
    half_throughput_angle: 2.4 lambda/D
    post_processing_factor: 30 # the noise floor is the contrast over this
  detector:
    pixel_scale: 12 mas
    quantum_efficiency: 0.7
    dark_current: 3e-5 electron/s
    clock_induced_charge: 0.0013 electron
    read_time: 10 s
  filters:
    green: {wavelength: 500 nm, resolving_power: 5, throughput: 0.25}
  spectrograph: # the oxygen band, behind the starshade
    wavelength: 760 nm
    resolving_power: 140
    throughput: 0.45 # there are few optics in this path
    iwa: 60 mas # the starshade's, at any wavelength
    snr: 7
    detector:
      {pixel_scale: 20 mas, pixel_factor: 4, quantum_efficiency: 0.7, dark_current: 3e-5 electron/s}

starshade:
  separation: 76600 km
  slew_time: 20 d # through 60 degrees; a slower slew takes less fuel
  station_keeping: 1 m/(s d)
  delta_v: 4 km/s
  spectra: # the starshade serves only these; without this section it would serve every visit
    contrast: 1e-10
    core_throughput: 0.69 # of an Airy pattern, within the aperture
    sun_angle: [40 deg, 83 deg] # farther from the Sun, the telescope sees the shade's lit face

backgrounds:
  exozodi: hosts # each DRM draws each star's dust; or a number, or a distribution
  companions: true # the light of a star's listed companion

planets:
  population: exo_earth # SAG13's exo-Earth candidates, for which eta is 0.240
  multiplicity: poisson # a star may have several
  albedo: 0.2

overheads:
  alignment: 3 h # slew, settle, and dig the dark hole or line up with the starshade
  proportional: 0.1

survey:
  scheduler: campaign
  exposures: optimized # choose each star's exposure and number of visits
  max_observing_time: 2 yr
  max_visits_per_star: 10

calendar:
  start: 2041-01-01
  duration: 5 yr

campaign:
  detections: 3 # sightings that give an orbit
  min_gap: 30 d # between two that count

sampling:
  n_planets: 4096 # enough for the yield of a hundred stars
