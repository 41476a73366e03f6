extends: hwo_campaign
catalog: {max_distance: 10 pc}
planets: {others: null}
