"""The path between a transmitter and a receiver."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from campaigns.options.base import Options
from campaigns.options.common import Columns
from campaigns.options.shapes import File
from campaigns.refusals import named
from propagation.path import PathSettings
from propagation.profile import Profile
from propagation.registry import model_named
from propagation.settings import Setting

Model = Annotated[str, Setting("The path-loss model. See `coexsim list models`.", phrase="{}")]
PROFILE = Setting(
    "A terrain profile: a table such as d_km,h_m, a map's line, or the ITU's CSV.",
    metavar="FILE",
    phrase="{}",
)


class PathOptions(Options, PathSettings, title="Path"):
    """The settings of a path, as `propagation.path` declares them."""


class ProfiledPath(PathOptions, title="Path"):
    """A single path, which may follow a terrain profile."""

    profile: Annotated[File | Profile | None, PROFILE] = None
    columns: Columns = None

    def path_settings(self) -> dict[str, Any]:
        """Return the path's settings that were given, with the profile read from its file."""
        settings = self.given(PathSettings)
        if isinstance(self.profile, File):
            from campaigns.inputs.profiles.reader import read_profile

            return settings | {"profile": read_profile(Path(self.profile), self.columns)}
        if self.columns:
            raise ValueError(f"{named('columns')} needs a file as {named('profile')}")
        return settings | {"profile": self.profile}


def time_pct_of(models: Iterable[str], time_pct: float) -> float | None:
    """Return `time_pct` for the basis of an answer, or None if no model has a use for it."""
    return time_pct if any("time_pct" in model_named(name).settings for name in models) else None
