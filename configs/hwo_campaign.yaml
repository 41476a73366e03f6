# The 6 m Habitable Worlds Observatory of hwo_6m, flown as a campaign through drawn planetary
# systems: each planet must be seen three times before its spectrum is taken.
# ILLUSTRATIVE: the coronagraph and throughputs are round numbers, not those of any real design.
name: HWO campaign, 6 m (illustrative)
extends: hwo_6m # `drmsim mission hwo_campaign` prints every key

backgrounds:
  exozodi: hosts # each DRM draws each star's dust; or a number, or a distribution

planets:
  multiplicity: poisson # a star may have several exo-Earths

survey:
  scheduler: campaign
  max_observing_time: 2 yr # for searches, confirming visits and spectra together
  # exozodi_ops: 3 would plan for 3 zodis. By default the plan assumes the median dust.

calendar:
  start: 2041-01-01
  duration: 5 yr
  max_yearly_share: 0.5 # other programs get at least half of any year

campaign:
  detections: 3 # sightings that give an orbit
  min_gap: 30 d # between two that count
