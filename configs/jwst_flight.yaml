# The starshade mission with JWST as it flies, on all the stars within 30 pc. The calculator's
# flight figures are inherited, and the noise figures that match the paper's times are taken out.
name: JWST in flight, with a starshade
extends: jwst_starshade

catalog:
  path: nearby_stars

instrument:
  filters:
    F070W: {noise_figure: 1}
    F115W: {noise_figure: 1}
    F140M: {noise_figure: 1}
    F150W: {noise_figure: 1}
    F162M: {noise_figure: 1}
  spectrograph: {noise_figure: 1}
