"""Where a mission came from, so that a plan can tell when it is out of date."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """`mission` is a path or bundled name, and empty for a mission that was not read from a file.

    `default_in` is the folder in which it was taken because no mission was named. `settings` are
    the overrides, as YAML with absolute paths. `digests` has the hash of each file that was read.
    `moved` says that the paths were guessed from where a saved file now lies.

    `written` has the keys that the user's own files and settings gave, each with the number of the
    last of those to give it. `displaced` are inherited shorthands that later keys set aside.
    """

    mission: str = ""
    default_in: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    moved: bool = False
    written: dict[str, int] = field(default_factory=dict)
    displaced: list[str] = field(default_factory=list)
