"""Statistics of an ensemble, in one pass and bounded memory."""

from collections import defaultdict
from typing import Any

import numpy as np

from drmsim.base.arrays import Array, Floats
from drmsim.inference.discoveries import at_least, moments
from drmsim.kernels.layout import Limit
from drmsim.products.results import Results

Summary = dict[str, Any]
ETA_BINS = 50
_ETA_GROUPS = 64


def describe_pdf(pdf: Floats, n_drm: int = 0) -> Summary:
    """`n_drm` is 0 for an exact pdf, whose Monte Carlo errors are then 0."""
    mean, std = moments(pdf)
    per_root_n = n_drm**-0.5 if n_drm else 0.0
    fourth = float(np.sum((np.arange(len(pdf)) - mean) ** 4 * pdf))
    low, high = np.searchsorted(np.cumsum(pdf), [0.05, 0.95]).tolist()
    return {
        "mean": mean,
        "std": std,
        "p_zero": float(pdf[0]),
        "mean_error": std * per_root_n,
        "std_error": max(fourth - std**4, 0) ** 0.5 / (2 * std or 1) * per_root_n,
        "p_zero_error": max(float(pdf[0] * (1 - pdf[0])), 0) ** 0.5 * per_root_n,
        "range_90": [low, high],
        "pdf": pdf.tolist(),
        "at_least": at_least(pdf).tolist(),
    }


class _Moments:
    def __init__(self) -> None:
        self.count, self.mean, self.squares, self.low, self.high = 0, 0.0, 0.0, np.inf, -np.inf

    def add(self, values: Array) -> None:
        """Chan's update, which does not lose a small spread on a large mean."""
        if len(values):
            values = values.astype(float, copy=False)
            mean, total = float(values.mean()), self.count + len(values)
            shift, spread = mean - self.mean, values - mean
            self.squares += float(np.einsum("i,i", spread, spread))
            self.squares += shift**2 * self.count * len(values) / total
            self.count, self.mean = total, self.mean + shift * len(values) / total
            self.low, self.high = min(self.low, values.min()), max(self.high, values.max())

    def summary(self) -> Summary:
        if not self.count:
            return dict.fromkeys(("mean", "std", "min", "max"))
        std = (self.squares / self.count) ** 0.5 if self.low < self.high else 0.0
        return {"mean": self.mean, "std": std, "min": float(self.low), "max": float(self.high)}


def ensemble_statistics(results: Results) -> Summary:
    plan, n_drm = results.plan, results.n_drm
    sizes = dict.fromkeys(("discoveries", "stars_searched"), len(plan.targets) + 1)
    sizes |= {"limit": len(Limit), "eta_bin": ETA_BINS, "eta_covered": 2}
    counts = {name: np.zeros(size) for name, size in sizes.items()}
    spreads: dict[str, _Moments] = defaultdict(_Moments)
    by_eta = np.zeros((2, _ETA_GROUPS))
    eta_edges = np.quantile(plan.eta_values, np.linspace(0, 1, _ETA_GROUPS + 1)[1:-1]).astype("f4")
    for chunk in results.chunks():
        estimate, eta = chunk["eta_estimate"], chunk.pop("eta_true")
        chunk["eta_bin"] = np.minimum(estimate * ETA_BINS, ETA_BINS - 1).astype(int)
        chunk["eta_miss"] = estimate - eta
        chunk["eta_sigma"] = chunk["eta_sigma"][np.isfinite(chunk["eta_sigma"])]
        if len(plan.eta_values) > 1:
            group = np.searchsorted(eta_edges, eta)
            by_eta += [np.bincount(group, w, _ETA_GROUPS) for w in (None, chunk["discoveries"])]
        for name, values in chunk.items():
            if name in counts:
                counts[name] += np.bincount(values, minlength=sizes[name])
            else:
                spreads[name].add(values)

    of = {name: spread.summary() for name, spread in spreads.items()}
    discoveries = describe_pdf(np.trim_zeros(counts["discoveries"], "b") / n_drm, n_drm)
    searched = np.flatnonzero(counts["stars_searched"])
    return {
        "discoveries": discoveries,
        "spread": _split(discoveries, by_eta) if by_eta.any() else None,
        "observing_time_s": of["observing_time_s"],
        "clock_time_s": of["clock_time_s"],
        "visits_made": of["visits"],
        "stars_searched": {
            "mode": int(counts["stars_searched"].argmax()),
            "min": int(searched[0]),
            "max": int(searched[-1]),
        },
        "ended_by": {limit.name.lower(): counts["limit"][limit].item() / n_drm for limit in Limit},
        "single_drm": {"mean": of["probability_sum"], "p_zero": of["eq16_p_zero"]},
        "eta": {
            "mean": of["eta_estimate"]["mean"],
            "std": of["eta_estimate"]["std"],
            "bias": of["eta_miss"]["mean"],
            "scatter": of["eta_miss"]["std"],
            "bound": of["eta_sigma"]["mean"],
            "coverage": counts["eta_covered"][1].item() / n_drm,
            "pdf": (counts["eta_bin"] / n_drm).tolist(),
        },
        "slewing_s": of.get("slewing_s"),
        "idle_s": of.get("idle_s"),
        "delta_v_m_s": of.get("delta_v_m_s"),
    }


def split_spread(std: float, from_eta: float) -> Summary:
    """The two parts add in quadrature."""
    return {"from_eta": from_eta, "from_chance": max(std**2 - from_eta**2, 0) ** 0.5}


def _split(discoveries: Summary, by_eta: Floats) -> Summary:
    """Analysis of variance between groups of DRMs with like eta, less what chance puts there."""
    sizes, sums = by_eta[:, by_eta[0] > 0]
    n_drm, variance = sizes.sum(), discoveries["std"] ** 2
    between = np.sum(sizes * (sums / sizes - discoveries["mean"]) ** 2) / n_drm
    within = (variance - between) * n_drm / max(n_drm - len(sizes), 1)
    return split_spread(discoveries["std"], float(np.clip(variance - within, 0, variance)) ** 0.5)
