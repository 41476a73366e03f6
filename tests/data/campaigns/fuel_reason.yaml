extends: habex
catalog: {max_distance: 10 pc}
starshade: {delta_v: 300 m/s}
