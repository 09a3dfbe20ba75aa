"""Synthetic demand. The same arguments and seed always give the same table."""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Floats, Ints, whole, within
from dsua_opt.model.sizes import MAX_CELLS, MAX_PERIODS, MAX_TOURS

FIRST = "2030-01"


def steady_state(*, locations: int = 8, periods: int = 86, total: int = 64, seed: int = 0) -> Demand:
    """Constant demand of `total` units, split unevenly among the locations."""
    rng = _generator(locations, periods, total, seed)
    return _demand(
        _split(np.full(periods, total), np.tile(rng.dirichlet(np.full(locations, 2.0))[:, None], periods))
    )


def even_surge(
    *, locations: int = 8, periods: int = 86, base: int = 56, peak: int = 104, seed: int = 0
) -> Demand:
    """A total that rises from about `base` to `peak` and falls again, split as evenly as can be."""
    rng = _generator(locations, periods, peak, seed)
    return _demand(_split(_surge(periods, base, peak, rng), np.ones((locations, periods))))


def uneven_surge(
    *, locations: int = 8, periods: int = 86, base: int = 56, peak: int = 104, seed: int = 0
) -> Demand:
    """The same total as `even_surge`, split among locations of differing size whose shares drift."""
    rng = _generator(locations, periods, peak, seed)
    totals = _surge(periods, base, peak, rng)
    sizes = rng.dirichlet(np.full(locations, 3.0))[:, None]
    return _demand(_split(totals, sizes * np.exp(0.4 * _drift(locations, periods, 0.96, rng))))


def noisy(forecast: Demand, *, noise: float = 0.15, seed: int = 0) -> Demand:
    """The forecast with errors that last some periods. `noise` is their spread, as a share of demand."""
    if not 0 <= noise < math.inf:
        raise InputError(f"noise is {noise}; give a share, 0 or more, such as 0.15.")
    rng, (rows, periods) = np.random.default_rng(whole(seed, "seed", 0)), forecast.counts.shape
    counts = np.rint(forecast.counts * np.maximum(0, 1 + noise * _drift(rows, periods, 0.8, rng)))
    return forecast.with_counts(counts) if counts.any() else forecast


def _generator(locations: int, periods: int, most: int, seed: int) -> np.random.Generator:
    cells = whole(locations, "locations", 1) * whole(periods, "periods", 1, MAX_PERIODS)
    within(cells, MAX_CELLS, "cells of demand", "ask for fewer")
    whole(most, "the demand", 1, MAX_TOURS)
    return np.random.default_rng(whole(seed, "seed", 0))


def _drift(rows: int, periods: int, memory: float, rng: np.random.Generator) -> Floats:
    """Autoregressive noise with a standard deviation of 1."""
    noise = rng.standard_normal((periods, rows))
    for period in range(1, periods):
        noise[period] = memory * noise[period - 1] + math.sqrt(1 - memory**2) * noise[period]
    return noise.T


def _surge(periods: int, base: int, peak: int, rng: np.random.Generator) -> Ints:
    whole(base, "base", 0, peak)
    time = np.linspace(0, 1, periods)
    bump = np.exp(-(((time - rng.uniform(0.45, 0.7)) / rng.uniform(0.12, 0.2)) ** 2))
    bump += 0.08 * _drift(1, periods, 0.9, rng)[0]
    return np.array(np.clip(np.rint(peak - (peak - base) * (bump.max() - bump)), 0, peak), np.int64)


def _split(totals: Ints, weights: Floats) -> Ints:
    """Whole shares of each period's total, by largest remainder."""
    exact = totals * weights / weights.sum(axis=0)
    counts = np.floor(exact + 1e-9).astype(np.int64)
    rank = np.argsort(np.argsort(counts - exact, axis=0, kind="stable"), axis=0)
    return np.asarray(counts + (rank < totals - counts.sum(axis=0)))


def _demand(counts: Ints) -> Demand:
    return Demand(counts, [f"Site {row + 1}" for row in range(len(counts))], first=FIRST)
