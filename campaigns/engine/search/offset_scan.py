"""Finding the offsets at which parked nets do most harm.

The scan has its own seed, so the same physics always gets the same offsets.
"""

from collections.abc import Sequence
from dataclasses import replace

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import has_small_batches
from campaigns.engine.search.offset_candidates import Candidates, Offsets
from campaigns.engine.search.probe import Probe
from campaigns.engine.search.race import Course, Race, Round
from campaigns.engine.search.sampler import Steps
from campaigns.statistics.measures import State, faded
from interferers.placements import Parked
from phy.channel.channels import Channel

_CHEAP = Course([Round(1, 3), Round(3, 2), Round(9, 1.5), Round(27, 1.2)], 1.0, spare_batches=200)
_DEAR = Course([Round(1, 10), Round(2, 4), Round(4, 2)], 0.5)
_SLOW_FADING, _FAST_FADING = Course([Round(2, 2)], 1.0), Course([Round(8, 2)], 1.0)
_SEARCHED_NETS = 4  # up to here each further net is tried all over the channel


class OffsetScan:
    """The search for the worst offsets of one case's parked nets.

    Fading would drown the small differences between offsets, so they race without it. It may change
    which kind of place is worst, so the best of each kind then race in it.
    """

    def __init__(self, probe: Probe) -> None:
        self._probe, cheap = probe, has_small_batches(probe.batch_bits())
        self._course = _CHEAP if cheap else _DEAR
        self._make = Candidates(probe.plan, cheap=cheap)
        self._steady: dict[Offsets, list[tuple[float, CurveSpec]]] = {}
        self._fading: dict[Offsets, list[tuple[float, CurveSpec]]] = {}
        self._ranked: dict[int, list[Offsets]] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys of the curves that were compared."""
        curves = [*self._steady.values(), *self._fading.values()]
        return tuple(spec.key for each in curves for _, spec in each)

    def worst_offsets_khz(self, nets: int) -> Steps[Offsets]:
        """Find the offsets that do most harm, one for each net."""
        if nets not in self._ranked:
            self._ranked[nets] = yield from self._rank(nets)
        return self._ranked[nets][0]

    def finalists(self, nets: int, count: int) -> list[Offsets]:
        """Return the worst `count` of the ranked offsets, and the worst of each other kind."""
        ranked = self._ranked[nets]
        return list(dict.fromkeys(ranked[:count] + self._make.best_of_each_kind(ranked)))

    def neighbours(self, offsets: Offsets) -> list[Offsets]:
        return self._make.neighbours(offsets)

    def _rank(self, nets: int) -> Steps[list[Offsets]]:
        make = self._make
        if nets == 1:
            ranked = yield from self._race(make.singles())
            kinds = make.best_of_each_kind(ranked)
        else:
            fewer = yield from self.worst_offsets_khz(min(nets - 1, _SEARCHED_NETS))
            singles = make.distinct([khz for (khz,) in self._ranked[1]])
            patterns = make.patterns(nets, singles, fewer)
            placed = [(khz,) for khz in singles[: make.anchors]] if nets == 2 else [fewer]
            more = [each for some in placed for each in make.one_more(some, singles)]
            ranked = yield from self._race(patterns + more * (nets <= _SEARCHED_NETS))
            kinds = [ranked[0], *patterns[:2], *patterns[4 :: max(1, len(patterns) // 3)]]
        if self._probe.plan.setup.noise.channel.fades:
            course = _SLOW_FADING if self._probe.case.fade_strata else _FAST_FADING
            ranked = (yield from Race(self._probe, course, self._in_fading).run(kinds)) + ranked
        return ranked

    def _race(self, field: Sequence[Offsets]) -> Steps[list[Offsets]]:
        def newcomers(ranked: Sequence[Offsets]) -> list[Offsets]:
            make = self._make
            return [each for best in ranked[: make.anchors] for each in make.neighbours(best)]

        return Race(self._probe, self._course, self._without_fading).run(field, newcomers)

    def _spec(self, role: str, offsets: Offsets) -> CurveSpec:
        spec = self._probe.plan.spec(role, offsets)
        parked = spec.placement
        assert isinstance(parked, Parked)
        loop = parked.emission.loop
        if loop and not loop.steady:  # one batch must not fall in a pause
            parked = replace(parked, entry=loop.loudest)
        return replace(spec, placement=parked, scan=True, seed=0)

    def _without_fading(self, offsets: Offsets) -> list[tuple[float, CurveSpec]]:
        if offsets not in self._steady:
            spec = self._spec("parked", offsets)
            spec = replace(spec, channel=Channel()) if spec.channel.fades else spec
            self._steady[offsets] = [(1.0, spec)]
        return self._steady[offsets]

    def _in_fading(self, offsets: Offsets) -> list[tuple[float, CurveSpec]]:
        if offsets not in self._fading:
            strata = faded(self._probe.case, [State("parked", 1.0)])
            self._fading[offsets] = [(s.weight, self._spec(s.role, offsets)) for s in strata]
        return self._fading[offsets]
