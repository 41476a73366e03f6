extends: hwo_campaign
catalog: {max_distance: 10 pc}
survey: {max_observing_time: 0.5 yr}
planets:
  population: {path: eec.csv, eta: 0.24}
  others: {path: eec.csv, eta: 0.24}
