"""The output of `drmsim eta`: an estimate of the occurrence rate, as text."""

from drmsim.base.words import count
from drmsim.inference.eta import EtaEstimate


def eta_text(estimate: EtaEstimate) -> str:
    """Return the estimate of eta with its interval, or an upper limit if there is only that."""
    low, high = estimate.interval
    record = f"{estimate.discoveries} discovered in {count(estimate.visits, 'visit')}"
    if estimate.flag == "upper_limit":
        return f"eta < {high:.4f} ({estimate.confidence * 100:g}% upper limit): {record}.\n"
    sigma = "" if estimate.sigma is None else f" ± {estimate.sigma:.4f} (minimum variance bound)"
    lines = [
        f"eta = {estimate.eta:.4f}{sigma}: {record}.",
        f"{estimate.confidence * 100:g}% likelihood-ratio interval: {low:.4f} to {high:.4f}",
    ]
    if estimate.flag == "at_one":
        lines.append("The maximum is at the boundary, eta = 1: go by the interval, not the bound.")
    return "\n".join(lines) + "\n"
