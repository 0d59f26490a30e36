"""The one writer of outputs.

A command writes into a staging folder, and its files take their places together or not at all.
Only a file that coexsim wrote, and that nobody has changed since, is ever replaced or removed.
"""

import contextlib
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import filelock

from campaigns.storage import output_names
from campaigns.storage.input_files import inputs_so_far
from campaigns.storage.output_record import RECORD_NAME, read_written, sha256, store_written
from campaigns.storage.signals import unwinding_on_signals
from campaigns.storage.staging import exchange, staging

File = str | os.PathLike
_REMEDY = "move it away, or choose another output"


@dataclass(frozen=True)
class Draft:
    folder: Path  # to write in
    destination: Path

    def final(self, path: File) -> Path:
        """Where a file of the draft will end up."""
        return self.destination / Path(path).relative_to(self.folder)


@contextlib.contextmanager
def writing(folder: File, owner: str) -> Iterator[Draft]:
    """Replace all that the command `owner` last wrote to a folder with the files of a draft.

    >>> with writing("maps", "zone") as draft:
    ...     _ = (draft.folder / "zone.kml").write_text("<kml/>")
    ...     final = draft.final(draft.folder / "zone.kml")
    >>> final.as_posix(), final.read_text()
    ('maps/zone.kml', '<kml/>')
    """
    with _drafting([Path(folder)], owner, whole=True) as stages:
        yield Draft(stages[Path(folder)], Path(folder))


@contextlib.contextmanager
def writing_files(paths: Sequence[File], owner: str) -> Iterator[list[Path]]:
    """Give staged paths for files that the user has named, and move them in as `writing` does.

    Earlier files of other names are kept.

    >>> with writing_files(["radio.txt"], "mask") as (staged,):
    ...     _ = staged.write_text("0 0 1")
    >>> Path("radio.txt").read_text()
    '0 0 1'
    """
    finals = [Path(path) for path in paths]
    for path in finals:
        require_replaceable(path)
    with _drafting({path.parent for path in finals}, owner, whole=False) as stages:
        yield [stages[path.parent] / path.name for path in finals]


def require_free(folder: File, owner: str, also: Iterable[str] = ()) -> None:
    """Refuse before long work what `writing` would refuse after it.

    `also` names the optional files that will be written this time.
    """
    _require_writable(Path(folder))
    _Plan(Path(folder), owner, [*output_names.certain_names(owner), *also], whole=True).check()


def require_free_files(paths: Sequence[File], owner: str) -> list[Path]:
    """Refuse before long work what `writing_files` would refuse after it.

    Return the existing files that only equal content can vouch for.
    """
    finals, unvouched = [Path(path) for path in paths], []
    for path in finals:
        require_replaceable(path)
    for folder in dict.fromkeys(path.parent for path in finals):
        _require_writable(folder)
        plan = _Plan(folder, owner, [p.name for p in finals if p.parent == folder], whole=False)
        plan.check(excused=[name for name in plan.names if name not in plan.recorded])
        unvouched += [folder / name for name in plan.names if name not in plan.own]
    return [path for path in unvouched if path.exists() and path.stat().st_size]


def unknown_file(path: Path) -> ValueError:
    return ValueError(f"{path} exists, and is no known output of coexsim: {_REMEDY}")


def withdraw(folder: File, owner: str) -> None:
    """Remove a command's files, since they no longer describe what lies beside them."""
    if _Plan(Path(folder), owner, [], whole=True).own:
        with writing(folder, owner):
            pass


def require_replaceable(path: Path) -> None:
    """Refuse an input, under any of its names, and whatever is not a plain file."""
    if _is_input(path):
        raise ValueError(f"{path} is an input, and would be replaced: choose another output")
    if path.is_symlink() or (path.exists() and not path.is_file()):
        kind = "a link" if path.is_symlink() else "not a plain file"
        raise ValueError(f"{path} is {kind}, and would be replaced: {_REMEDY}")


def _is_input(path: Path) -> bool:
    return path.exists() and any(each.exists() and path.samefile(each) for each in inputs_so_far())


def _require_writable(folder: Path) -> None:
    nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is not a folder: {_REMEDY}")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"{nearest} cannot be written to: choose another output")


class _Plan:
    """What writing `names` would do to a folder. `whole` also removes the owner's other files."""

    def __init__(self, folder: Path, owner: str, names: Sequence[str], *, whole: bool) -> None:
        self.folder, self.names = folder, names
        self.owner, self.written = output_names.family(owner), read_written(folder)
        # By name, the command that wrote each file.
        self.recorded = {name: each for each, files in self.written.items() for name in files}
        if whole:
            self.own = dict(self.written.get(self.owner, {}))
            has_a_record = self.owner in self.written
            earlier = [] if has_a_record else output_names.unrecorded_outputs(folder, owner)
        else:  # The user has named the file, so it may come from any command of this kind.
            self.own = {
                name: self.written[self.recorded[name]][name]
                for name in names
                if name in self.recorded and not output_names.fills_a_folder(self.recorded[name])
            }
            earlier = output_names.unrecorded_files([folder / name for name in names], owner)
        for path in earlier:
            if (name := path.relative_to(folder).as_posix()) not in self.recorded:
                self.own[name] = [sha256(path)]
        self.stale = [name for name in self.own if name not in names and self._may_go(name)]

    def _may_go(self, name: str) -> bool:
        path = self.folder / name
        within = path.parent.resolve().is_relative_to(self.folder.resolve())
        return within and path.is_file() and not path.is_symlink() and not _is_input(path)

    def check(self, excused: Collection[str] = ()) -> None:
        for name in (*self.names, *self.stale):
            path = self.folder / name
            _require_writable(path.parent)
            require_replaceable(path)
            if not path.exists() or name in excused:
                continue
            if name in self.own:
                if sha256(path) not in self.own[name]:
                    raise ValueError(f"{path} was changed after coexsim wrote it: {_REMEDY}")
            elif name in self.recorded:
                raise ValueError(f"{path} belongs to coexsim {self.recorded[name]}: {_REMEDY}")
            else:
                raise unknown_file(path)

    def record(self, files: dict[str, list[str]]) -> None:
        """Note the owner's files, and forget those that are gone."""
        kept = {
            owner: {
                name: digests
                for name, digests in each.items()
                if name not in files and (self.folder / name).exists()
            }
            for owner, each in self.written.items()
        }
        store_written(self.folder, kept | {self.owner: kept.get(self.owner, {}) | files})

    def carry_out(self, undo: contextlib.ExitStack, stage: Path, new: dict[str, str]) -> None:
        if (self.folder / RECORD_NAME).exists():
            undo.callback(store_written, self.folder, self.written)
        else:
            undo.callback((self.folder / RECORD_NAME).unlink, missing_ok=True)
        self.record(self.own | {name: [*self.own.get(name, ()), new[name]] for name in new})
        exchange(undo, stage, self.folder, self.names, [*self.stale, *self.names])
        self.record({name: [digest] for name, digest in new.items()})


@contextlib.contextmanager
def _drafting(folders: Iterable[Path], owner: str, *, whole: bool) -> Iterator[dict[Path, Path]]:
    """Give a stage for each folder, and move the files in when all are written."""
    real = {folder: folder.resolve() for folder in folders}
    for folder in real:
        _require_writable(folder)
    spelled = {path: folder for folder, path in real.items()}  # a folder may be named in two ways
    with unwinding_on_signals(), contextlib.ExitStack() as held:
        stages = {path: held.enter_context(staging(spelled[path])) for path in sorted(spelled)}
        yield {folder: stages[path] for folder, path in real.items()}
        steps = []
        for path, stage in stages.items():
            new = _flushed(stage)
            held.enter_context(_alone_in(path))
            plan = _Plan(spelled[path], owner, list(new), whole=whole)
            plan.check(excused=[] if whole else _losing_nothing(path, stage, new))
            steps.append((plan, stage, new))
        with contextlib.ExitStack() as undo:
            for plan, stage, new in steps:
                plan.carry_out(undo, stage, new)
            undo.pop_all()


def _flushed(stage: Path) -> dict[str, str]:
    """Flush a stage's files to disk, and return the SHA-256 of each by its name."""
    paths = sorted(path for path in stage.rglob("*") if path.is_file() and path.name != RECORD_NAME)
    for path in paths:
        with path.open("rb+") as file:
            os.fsync(file.fileno())
    return {path.relative_to(stage).as_posix(): sha256(path) for path in paths}


def _losing_nothing(folder: Path, stage: Path, new: dict[str, str]) -> list[str]:
    """Return the names of the existing files that are empty, or equal to their new versions.

    Raw samples bear no sign of who wrote them, but an empty or equal file is safe to replace.
    """

    def is_safe(name: str) -> bool:
        size = (folder / name).stat().st_size
        return not size or (
            size == (stage / name).stat().st_size and sha256(folder / name) == new[name]
        )

    return [name for name in new if (folder / name).is_file() and is_safe(name)]


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Lock a folder's record, so that commands that end at the same moment take turns with it."""
    path = folder / f"{RECORD_NAME}.lock"
    require_replaceable(path)
    with filelock.FileLock(path):
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                path.unlink()
