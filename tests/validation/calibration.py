"""The calibration of jwst_starshade's noise figures: `python -m tests.validation.calibration`."""

import numpy as np
from scipy.optimize import least_squares

import drmsim
from drmsim.physics.completeness import FirstVisit
from drmsim.planning.inputs.read import read_inputs
from drmsim.planning.targets.fixed_depth import depth_exposure_s
from drmsim.planning.visit.costs import median_follow_up, visit_costs
from tests.validation.common import paper_table, positions

TABLE_2_MEDIANS = {"filters": 1.4e5, "spectrum": 1.9e5}  # follow-up exposures, in seconds


def noise_figures():
    """Return the noise figure of each band that best fits the paper's times.

    The fit is by least squares in dex, to Table 3's search and maximum times and Table 2's medians.
    Alpha Cen A and B are left out of the search times, as their magnitudes are blended.
    """
    mission, table = drmsim.load_mission("jwst_starshade"), paper_table("table3_targets")
    names = [*(f"filters.{name}" for name in mission.instrument.filters), "spectrograph"]
    unblended = ~np.isin(table["hip"], (71681, 71683))

    def times(figures, **more):
        settings = {f"instrument.{n}.noise_figure": x for n, x in zip(names, figures, strict=True)}
        observer = read_inputs(drmsim.with_settings(mission, settings | more)).observer()
        star, first = positions(table["name"], observer.stars.name), FirstVisit(observer.sample)
        band = positions(table["filter"], observer.filters)
        follow_up = median_follow_up(observer, first, star, band, observer.views(star, band))
        return visit_costs(observer, depth_exposure_s(observer, first, star, band), follow_up)

    def misses(logs):
        costs = times(10**logs)
        spectrum = times(10**logs, **{"survey.follow_up_filters": False}).follow_up_exposure_s
        medians = np.median([costs.follow_up_exposure_s - spectrum, spectrum], axis=1)
        return np.concatenate(
            [
                (np.log10(costs.exposure_s) - table["log_exposure_s"])[unblended],
                np.log10(costs.sequence_s) - table["log_max_time_s"],
                np.log10(medians / list(TABLE_2_MEDIANS.values())),
            ]
        )

    fit = least_squares(misses, np.full(len(names), 0.3))
    return dict(zip(names, 10**fit.x, strict=True))


if __name__ == "__main__":
    for name, figure in noise_figures().items():
        print(f"{name}: {figure:.3g}")
