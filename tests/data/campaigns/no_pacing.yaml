extends: hwo_campaign
catalog: {max_distance: 7 pc}
planets: {others: null}
survey: {max_observing_time: 60 d}
calendar: {pacing: false}
sampling: {n_planets: 1024}
