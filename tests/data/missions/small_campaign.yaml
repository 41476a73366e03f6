# A campaign of about 35 stars. Its yield grows as the diameter to the power 1.32.
extends: hwo_campaign
catalog: {max_distance: 7 pc}
planets: {others: null}
survey: {max_observing_time: 60 d}
sampling: {n_planets: 1024}
