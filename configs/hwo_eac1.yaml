# The Habitable Worlds Observatory's first Exploratory Analytic Case, with two years to find exo-Earths.
# The telescope, optical path and detectors are those of the hwo-sci-eng package, version 0.1.9 (CC0).
# It has no coronagraph design, so this one is PARAMETRIC: round numbers, and not any real design.
# Nor does it give the bands, overheads, survey, or the values marked "assumed".
name: HWO EAC1 (parametric coronagraph)

catalog:
  path: nearby_stars

instrument:
  diameter: 7.225765 m # circumscribed; the inscribed circle is 5.98 m across
  fill_factor: 0.825 # 19 hexagons, as in the header of the coronagraph design eac1_aavc
  iwa: 1.5 lambda/D # nothing is seen inside this, however bright
  owa: 32 lambda/D
  delta_mag0: 27.5
  snr: 7
  sun_angle: [45 deg, 135 deg]
  aperture_radius: 0.85 lambda/D # 0.7 lambda/D of the inscribed circle
  background_factor: 2 # the star's speckles are subtracted with a second image
  max_exposure: 60 d
  # To use a Yield Input Package, replace the first four keys of the coronagraph with `table: FOLDER`.
  # Delete `fill_factor` and `aperture_radius` too, as the package gives the area and the core.
  coronagraph:
    contrast: 1e-10
    core_throughput: 0.35
    sky_transmission: 0.6
    half_throughput_angle: 3.5 lambda/D
    post_processing_factor: 30 # the noise floor is the contrast over this
  detector: # the visible imager
    pixel_scale: 4.62 mas
    pixel_factor: 2 # each polarization has its own detector
    # Teledyne e2v's EMCCD. At 1 um this is 0.09, as the package has it for the detector that it
    # names. Yield studies often assume 0.9 there, which needs another detector. To do likewise, use
    #   --set instrument.spectrograph.detector.quantum_efficiency=0.9
    # No loss to photon counting or to contamination is included.
    quantum_efficiency: &emccd [
      [380 nm, 0.368], [400 nm, 0.515], [420 nm, 0.638], [440 nm, 0.725], [460 nm, 0.801],
      [480 nm, 0.862], [500 nm, 0.911], [520 nm, 0.930], [540 nm, 0.950], [560 nm, 0.956],
      [580 nm, 0.951], [600 nm, 0.946], [620 nm, 0.942], [640 nm, 0.937], [660 nm, 0.924],
      [680 nm, 0.902], [700 nm, 0.881], [720 nm, 0.853], [740 nm, 0.819], [760 nm, 0.778],
      [780 nm, 0.731], [800 nm, 0.679], [820 nm, 0.621], [840 nm, 0.561], [860 nm, 0.496],
      [880 nm, 0.429], [900 nm, 0.363], [920 nm, 0.297], [940 nm, 0.236], [960 nm, 0.182],
      [980 nm, 0.135], [995 nm, 0.100], [1000 nm, 0.091],
    ]
    dark_current: 3e-5 electron/s
    read_noise: 0.1 electron
    clock_induced_charge: 0.0013 electron # assumed, as by Stark et al. (2024)
    read_time: auto # photon counting, with frames that suit each star
  filters: # each star is searched in whichever serves it best
    green:
      wavelength: 500 nm
      resolving_power: 5
      # Two XeLiF mirrors, 18 of silver, one of aluminium, two silica plates, and a dichroic that
      # reflects what is short of 1 um. The package gives no loss for polarizers, filters or lenslets.
      throughput: &visible_optics [
        [380 nm, 0.153], [400 nm, 0.238], [420 nm, 0.294], [440 nm, 0.327], [460 nm, 0.347],
        [480 nm, 0.361], [500 nm, 0.368], [520 nm, 0.366], [540 nm, 0.370], [560 nm, 0.365],
        [580 nm, 0.362], [600 nm, 0.356], [620 nm, 0.344], [640 nm, 0.344], [660 nm, 0.337],
        [680 nm, 0.328], [700 nm, 0.318], [720 nm, 0.313], [740 nm, 0.301], [760 nm, 0.293],
        [780 nm, 0.284], [800 nm, 0.277], [820 nm, 0.269], [840 nm, 0.276], [860 nm, 0.292],
        [880 nm, 0.316], [900 nm, 0.341], [920 nm, 0.362], [940 nm, 0.387], [960 nm, 0.410],
        [980 nm, 0.426], [995 nm, 0.444], [1000 nm, 0.224],
      ]
    yellow: {wavelength: 600 nm, resolving_power: 5, throughput: *visible_optics}
    red: {wavelength: 700 nm, resolving_power: 5, throughput: *visible_optics}
  spectrograph: # the water band, in the visible channel
    wavelength: 940 nm
    resolving_power: 140
    snr: 5
    throughput: *visible_optics
    detector:
      pixel_scale: 4.62 mas
      pixel_factor: 12 # assumed: six pixels a lenslet, in each polarization
      quantum_efficiency: *emccd
      dark_current: 3e-5 electron/s
      clock_induced_charge: 0.0013 electron # assumed
      read_time: auto
  # Each star takes the quicker of this spectrum and the one above. Nearly all take this one, as the
  # EMCCD is poor at 940 nm. To do without it, use --set instrument.spectra.infrared=null
  spectra:
    infrared: # the next water band, assumed to serve as well at the same signal-to-noise ratio
      wavelength: 1130 nm
      resolving_power: 70
      snr: 5
      throughput: &infrared_optics [ # the same path, but through the dichroic
        [1005 nm, 0.450], [1050 nm, 0.483], [1100 nm, 0.509], [1150 nm, 0.529], [1200 nm, 0.543],
        [1250 nm, 0.546], [1300 nm, 0.517], [1350 nm, 0.462], [1400 nm, 0.518], [1450 nm, 0.586],
        [1500 nm, 0.612], [1550 nm, 0.622], [1600 nm, 0.625], [1650 nm, 0.639], [1700 nm, 0.639],
      ]
      detector:
        pixel_scale: 10.66 mas # assumed to be the infrared imager's
        pixel_factor: 12 # assumed
        quantum_efficiency: &avalanche_diodes [ # Saphira
          [1005 nm, 0.794], [1050 nm, 0.788], [1100 nm, 0.796], [1150 nm, 0.797], [1200 nm, 0.788],
          [1250 nm, 0.803], [1300 nm, 0.833], [1350 nm, 0.826], [1400 nm, 0.784], [1450 nm, 0.844],
          [1500 nm, 0.809], [1550 nm, 0.855], [1600 nm, 0.823], [1650 nm, 0.873], [1700 nm, 0.856],
        ]
        dark_current: 1e-4 electron/s
        read_noise: 0.4 electron
        read_time: 1000 s # assumed

backgrounds:
  exozodi: 3 # zodis; a catalog column of this name gives each star its own
  companions: true # the light of a star's listed companion

planets:
  population: exo_earth # SAG13's exo-Earth candidates, for which eta is 0.240
  albedo: 0.2
  others: sag13 # also report the planets of all sizes that the searches meet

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
  n_planets: 4096 # enough for the yield of hundreds of stars

calendar: # read only by the calendar scheduler
  start: 2041-01-01
  duration: 5 yr
  max_yearly_share: 0.5 # other programs get at least half of any year
