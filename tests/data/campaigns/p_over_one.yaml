extends: hwo_campaign
catalog: {max_distance: 4 pc}
planets: {eta_true: 1.5, others: null}
calendar: {pacing: false}
sampling: {n_planets: 1024}
