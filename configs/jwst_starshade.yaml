# The JWST + starshade study of Brown & Soummer (2010), with exposure times from the calculator.
# Every quantity takes any astropy unit. `drmsim mission` prints all keys with their defaults.
name: JWST with a starshade

catalog:
  path: jwst_targets # a bundled name, or a star table relative to this file
  photometry: linear # the noise figures are calibrated on it; `spectra` is more accurate

instrument:
  diameter: 6.5 m
  fill_factor: 0.7769 # a collecting area of 25.78 m2
  iwa: 85 mas
  delta_mag0: 26 # the faintest detectable planet, in magnitudes below its star
  snr: 5
  sun_angle: [85 deg, 105 deg] # the sunshield's limit, and the starshade's lit side
  aperture_radius: 79 mas
  coronagraph: {core_throughput: 0.7} # an ideal starshade; 70% of a planet's light is collected
  detector:
    pixel_scale: 31 mas
    dark_current: 0.002 electron/s
    read_noise: 11.5 electron
    read_time: 945 s

  # Wavelengths, resolving powers, zero points and albedos are the paper's Table 1. Throughput and
  # sky are flight figures. The noise figures are CALIBRATED on the paper's Tables 2 and 3, whose
  # times are far longer than JWST needs; the jwst_flight mission sets them to 1.
  filters:
    F070W:
      {wavelength: 700 nm, resolving_power: 4, zero_point: 3043 Jy, albedo: 0.232,
       throughput: 0.243, sky: 0.175 MJy/sr, noise_figure: 4.57}
    F115W:
      {wavelength: 1150 nm, resolving_power: 4, zero_point: 1766 Jy, albedo: 0.187,
       throughput: 0.340, sky: 0.222 MJy/sr, noise_figure: 2.32}
    F140M:
      {wavelength: 1400 nm, resolving_power: 10, zero_point: 1324 Jy, albedo: 0.021,
       throughput: 0.449, sky: 0.224 MJy/sr, noise_figure: 0.431}
    F150W:
      {wavelength: 1500 nm, resolving_power: 4, zero_point: 1188 Jy, albedo: 0.103,
       throughput: 0.489, sky: 0.225 MJy/sr, noise_figure: 3.3}
    F162M:
      {wavelength: 1625 nm, resolving_power: 10, zero_point: 1045 Jy, albedo: 0.179,
       throughput: 0.499, sky: 0.217 MJy/sr, noise_figure: 5.82}
  spectrograph: # one element of the NIRSpec prism; its throughput and detector are assumed
    wavelength: 1150 nm
    resolving_power: 31.7
    zero_point: 1766 Jy
    albedo: 0.26
    throughput: 0.35
    sky: 0.222 MJy/sr
    noise_figure: 6.66
    aperture_radius: 140 mas
    detector:
      {pixel_scale: 100 mas, dark_current: 0.008 electron/s, read_noise: 6 electron,
       read_time: 1021 s}

planets: # Earth twins in the habitable zone
  eta_true: 0.3 # or a distribution, such as {distribution: beta, alpha: 3, beta: 7}
  semi_major_axis: [0.7 AU, 1.5 AU] # scaled by the square root of the luminosity
  eccentricity: [0, 0.35]
  radius: 1 earthRad

overheads:
  alignment: 10 h # telescope time, before the search and each step of follow-up
  analysis: 7 d # clock time only

survey:
  eta_ops: 0.3 # the eta that the ranking assumes
  max_visits: 70 # the fuel limit
  merit: rate # or probability
  scheduler: ranked # or calendar, which also reads the next two sections

calendar: {start: 2030-01-01, duration: 3 yr}
starshade: {separation: 70000 km, slew_time: 7 d} # 7 days for 60 degrees is an assumption

sampling: {n_planets: 40000, seed: 0}
