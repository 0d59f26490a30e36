"""Random sources that repeat an earlier batch's draws with a small change.

The change is reversible, and leaves the distribution of the draws as it is. Accepting it only if
the batch still fails therefore wanders among the failing batches, each as often as is its due.
"""

import math
from collections.abc import Hashable

import numpy as np

from phy.numerics.randomness import AddNoise, RandomSource, Sources, Stream

Draws = dict[Hashable, np.ndarray]  # by where in the batch they are used
_CHANGES = 5  # in a key, where others have their `Stream`
_PIECE = 1 << 16  # floats that stay in the cache


class EvolvingSources(Sources):
    """The streams of a batch that repeat earlier draws with a small change.

    `step`, from 0 to 1, is the size of the new part in each Gaussian. The payload, and all that is
    drawn straight from a generator, stay those of the key.
    """

    def __init__(
        self, *, seed: int, key: tuple[int, ...], earlier: Draws, step: float, change: int
    ) -> None:
        super().__init__(seed=seed, key=key)
        self.earlier, self.step, self.draws = earlier, step, Draws()
        self.fresh = RandomSource(seed=seed, key=(*key, _CHANGES, change))

    def __missing__(self, stream: Stream) -> RandomSource:
        return self.setdefault(stream, _Evolving(self, (stream,)))


class _Evolving(RandomSource):
    def __init__(self, sources: EvolvingSources, path: tuple[int, ...]) -> None:
        super().__init__(seed=sources.seed, key=(*sources.key, *path))
        # The sources themselves are not kept: a cycle would stop their large arrays being freed.
        self._earlier, self._draws, self._fresh = sources.earlier, sources.draws, sources.fresh
        self._step, self._key, self._path, self._calls = sources.step, sources.key, path, 0
        self._seed = sources.seed

    def _site(self, size: int) -> Hashable:
        self._calls += 1
        return self._path, self._calls, size

    def part(self, *name: float) -> RandomSource:
        path = (*self._path, *np.array(name, float).view(np.uint32).tolist())
        part = object.__new__(_Evolving)
        vars(part).update(vars(self), _path=path, _calls=0)
        RandomSource.__init__(part, seed=self._seed, key=(*self._key, *path))
        return part

    def words(self, count: int) -> np.ndarray:
        site, words = self._site(count), self._fresh.words(count)
        if site in self._earlier:
            kept = self._fresh.uniforms(count) < math.sqrt(1 - self._step**2)
            words = np.where(kept, self._earlier[site], words)
        self._draws[site] = words
        return words

    def add_normal(self, samples: np.ndarray, power: float) -> None:
        self._add(self._fresh.add_normal, samples, power)

    def shaped_noise(self, amplitudes: np.ndarray, rise: np.ndarray) -> AddNoise:
        fresh = self._fresh.shaped_noise(amplitudes, rise)
        return lambda samples, power: self._add(fresh, samples, power)

    def _add(self, fresh: AddNoise, samples: np.ndarray, power: float) -> None:
        site, values = self._site(samples.size), samples.reshape(-1).view(np.float32)
        drawn = self._earlier.get(site)
        if drawn is None:
            drawn = np.zeros(len(values), np.float32)
            fresh(drawn.view(np.complex64), 1.0)
        elif self._step:
            drawn = drawn * np.float32(math.sqrt(1 - self._step**2))
            fresh(drawn.view(np.complex64), self._step**2)
        self._draws[site] = drawn
        for at in range(0, len(values), _PIECE):
            values[at : at + _PIECE] += np.float32(math.sqrt(power)) * drawn[at : at + _PIECE]
