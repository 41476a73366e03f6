"""Where a mission came from, so that a plan can tell when it is out of date."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """`mission` is a path or bundled name, and empty for a mission that was not read from a file.

    `by_default` says that no mission was named. `settings` are the overrides, whose relative paths
    start in `folder`. `digests` has the hash of each file that was read, by path.
    """

    mission: str = ""
    by_default: bool = False
    settings: dict[str, object] = field(default_factory=dict)
    folder: str = ""
    digests: dict[str, str] = field(default_factory=dict)
