"""The `init` command as a Python function."""

from dataclasses import field
from importlib import resources
from pathlib import Path
from typing import Annotated

from campaigns.commands.typed import command
from campaigns.options.base import Options
from campaigns.options.common import OutputFile
from campaigns.results.named_dict import NamedDict
from propagation.settings import Setting


class InitRequest(Options):
    file: Annotated[
        OutputFile, Setting("The file to write.", usual="campaign.toml, or case.toml for a case")
    ] = field(default="campaign.toml", kw_only=False)
    case: Annotated[bool, Setting("Write a case for `assess`, not a campaign.")] = False


class InitResult(NamedDict):
    file: str


@command("init", InitRequest)
def init(request: InitRequest) -> InitResult:
    """Write a commented campaign or case to start from. An existing file is never replaced.

    >>> init("mine.toml")
    {'file': 'mine.toml'}
    """
    file = "case.toml" if request.case and "file" not in request.given() else request.file
    package = "campaigns.assessment" if request.case else "campaigns.definition"
    text = resources.files(package).joinpath("starter.toml").read_bytes()
    try:
        with Path(file).open("xb") as target:
            target.write(text)
    except FileExistsError:
        raise ValueError(f"{file} exists already: choose another name") from None
    return InitResult(file=str(Path(file)))
