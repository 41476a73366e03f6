# The starshade mission with JWST as it flies, on all the stars within 30 pc. The calculator's
# flight figures are inherited, and the noise figures that match the paper's times are taken out.
# So are the paper's zero points, which would rescale the stars' spectra.
name: JWST in flight, with a starshade
extends: jwst_starshade

catalog:
  path: nearby_stars
  photometry: spectra

instrument:
  filters:
    F070W: {noise_figure: 1, zero_point: null}
    F115W: {noise_figure: 1, zero_point: null}
    F140M: {noise_figure: 1, zero_point: null}
    F150W: {noise_figure: 1, zero_point: null}
    F162M: {noise_figure: 1, zero_point: null}
  spectrograph: {noise_figure: 1, zero_point: null}
