"""The layer recursion, compiled. docs/waveform-method.md gives its equations.

Everything is in single precision and without units: wavenumbers over that of the water, and densities over its
density. A block holds `BLOCK` points of (frequency, wavenumber). Its quantities lie one after the other in a flat
array, real and imaginary parts apart, and no loop over it branches or calls a library, so each runs in vector units.
"""

import numpy as np

from seabedava.arrays import Array
from seabedava.compiled import compiled, inlined

BLOCK = 128
# Rows of a block of points. From the third on they are complex, and take two.
WAVENUMBER, WATER_WAVENUMBER, WATER_VERTICAL, P_SQUARED, S_SQUARED, S_INVERSE, POINT_ROWS = 0, 1, 2, 4, 6, 8, 10
# Columns of a layer: (water velocity / v)² for P and S, density, and the thickness in m that P and that S cross.
P_SLOWNESS, S_SLOWNESS, DENSITY, P_THICKNESS, S_THICKNESS = 0, 1, 2, 3, 4
_P, _S, _OVER_P, _OVER_S, _P_CROSSING, _S_CROSSING, _WAVE_ROWS = 0, 2, 4, 6, 8, 10, 12
# At a layer's top: the reflection matrix, and the matrix that takes its downgoing waves into the next layer.
_REFLECTION, _TRANSMISSION, _STATE_ROWS = 0, 8, 16
_ONE, _HALF, _TWO, _TURN = np.float32(1), np.float32(0.5), np.float32(2), np.float32(2 * np.pi)
_EXP = tuple(np.float32(1 / one) for one in (720, 120, 24, 6, 2, 1, 1))
_COS = tuple(np.float32(1 / one) for one in (479001600, -3628800, 40320, -720, 24, -2, 1))
_SIN = tuple(np.float32(1 / one) for one in (6227020800, -39916800, 362880, -5040, 120, -6, 1))
_DEEPEST_NEPERS = np.float32(-12)

Complex = np.complex64


@inlined
def _get(block: Array, row: int, at: int) -> Complex:
    return np.complex64(complex(block[row * BLOCK + at], block[(row + 1) * BLOCK + at]))


@inlined
def _set(block: Array, row: int, at: int, value: Complex) -> None:
    block[row * BLOCK + at], block[(row + 1) * BLOCK + at] = value.real, value.imag


@inlined
def _times(value: Complex, factor: np.float32) -> Complex:
    return np.complex64(complex(value.real * factor, value.imag * factor))


@inlined
def _plus(value: Complex, term: np.float32) -> Complex:
    return np.complex64(complex(value.real + term, value.imag))


@inlined
def _inverse(value: Complex) -> Complex:
    return _times(value.conjugate(), _ONE / (value.real * value.real + value.imag * value.imag))


@inlined
def _root(square: Complex) -> Complex:
    """The one that travels or decays downwards. The square's imaginary part is never positive."""
    size = np.sqrt(square.real * square.real + square.imag * square.imag)
    large = np.sqrt(_HALF * (size + abs(square.real)))
    small = _HALF * abs(square.imag) / large
    return np.complex64(complex(large if square.real > 0 else small, -small if square.real > 0 else -large))


@inlined
def _series(x: np.float32, c: tuple[np.float32, ...]) -> np.float32:
    return (((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]


@inlined
def _crossing(phase: Complex) -> Complex:
    """exp(−i phase), by Taylor series of a fraction of it."""
    size = _series(max(phase.imag, _DEEPEST_NEPERS) * np.float32(1 / 8), _EXP)
    size *= size
    size *= size
    half = _HALF * (phase.real - _TURN * np.floor(phase.real * (_ONE / _TURN) + _HALF))
    root = np.complex64(complex(size * _series(half * half, _COS), -size * half * _series(half * half, _SIN)))
    return root * root


@compiled
def _waves(points: Array, layer: Array, waves: Array) -> None:
    p_slowness, s_slowness, p_m, s_m = layer[P_SLOWNESS], layer[S_SLOWNESS], layer[P_THICKNESS], layer[S_THICKNESS]
    for at in range(BLOCK):
        k, unit_rad_m = points[WAVENUMBER * BLOCK + at], points[WATER_WAVENUMBER * BLOCK + at]
        p = _root(_plus(_times(_get(points, P_SQUARED, at), p_slowness), -k * k))
        s = _root(_plus(_times(_get(points, S_SQUARED, at), s_slowness), -k * k))
        _set(waves, _P, at, p)
        _set(waves, _S, at, s)
        _set(waves, _OVER_P, at, _inverse(p))
        _set(waves, _OVER_S, at, _inverse(s))
        _set(waves, _P_CROSSING, at, _crossing(_times(p, unit_rad_m * p_m)))
        _set(waves, _S_CROSSING, at, _crossing(_times(s, unit_rad_m * s_m)))


@compiled
def _step(points: Array, upper: Array, lower: Array, waves: Array, below: Array, base: Array, top: Array) -> None:
    """From the state `base` at the top of the lower layer, whose waves are `below`, to that of the upper."""
    rho1, rho2 = upper[DENSITY], lower[DENSITY]
    shear = _TWO * (rho1 / upper[S_SLOWNESS] - rho2 / lower[S_SLOWNESS])
    for at in range(BLOCK):
        k = points[WAVENUMBER * BLOCK + at]
        d = _times(_get(points, S_INVERSE, at), shear * k)
        a, b = _plus(_times(d, k), rho2), _plus(_times(d, -k), rho1)
        c = _times(_plus(b, -rho2), k)
        p, s = _get(below, _P, at), _get(below, _S, at)
        over_p, over_s = _get(waves, _OVER_P, at), _get(waves, _OVER_S, at)
        pp, ps, sp, ss = _get(base, 0, at), _get(base, 2, at), _get(base, 4, at), _get(base, 6, at)
        # Sums and differences of the downgoing and upgoing waves, for a P and then an S wave sent down below.
        e0, e1, o0, o1 = _plus(pp, _ONE), s * sp, p * _plus(-pp, _ONE), -sp
        f0, f1, q0, q1 = ps, s * _plus(ss, _ONE), -p * ps, _plus(-ss, _ONE)
        sum00, sum10, gap00, gap10 = (
            a * e0 + d * e1,
            (c * e0 + b * e1) * over_s,
            (b * o0 - c * o1) * over_p,
            a * o1 - d * o0,
        )
        sum01, sum11, gap01, gap11 = (
            a * f0 + d * f1,
            (c * f0 + b * f1) * over_s,
            (b * q0 - c * q1) * over_p,
            a * q1 - d * q0,
        )
        down00, down01, down10, down11 = sum00 + gap00, sum01 + gap01, sum10 + gap10, sum11 + gap11
        up00, up01, up10, up11 = sum00 - gap00, sum01 - gap01, sum10 - gap10, sum11 - gap11
        across_p, across_s = _get(waves, _P_CROSSING, at), _get(waves, _S_CROSSING, at)
        over = _inverse(down00 * down11 - down01 * down10)
        by_p, by_s = over * across_p, over * across_s
        t00, t01, t10, t11 = down11 * by_p, -down01 * by_s, -down10 * by_p, down00 * by_s
        _set(top, _REFLECTION, at, across_p * (up00 * t00 + up01 * t10))
        _set(top, _REFLECTION + 2, at, across_p * (up00 * t01 + up01 * t11))
        _set(top, _REFLECTION + 4, at, across_s * (up10 * t00 + up11 * t10))
        _set(top, _REFLECTION + 6, at, across_s * (up10 * t01 + up11 * t11))
        _set(top, _TRANSMISSION, at, _times(t00, _TWO * rho1))
        _set(top, _TRANSMISSION + 2, at, _times(t01, _TWO * rho1))
        _set(top, _TRANSMISSION + 4, at, _times(t10, _TWO * rho1))
        _set(top, _TRANSMISSION + 6, at, _times(t11, _TWO * rho1))


@compiled
def _seabed(points: Array, layer: Array, waves: Array, state: Array, seabed: Array) -> None:
    """The reflection coefficient, and the P and S waves that a unit of pressure sends down. Water bears no shear."""
    rho, shear = layer[DENSITY], _TWO * layer[DENSITY] / layer[S_SLOWNESS]
    for at in range(BLOCK):
        k, water = points[WAVENUMBER * BLOCK + at], _get(points, WATER_VERTICAL, at)
        a = _times(_get(points, S_INVERSE, at), shear * k)
        b, p, s = _plus(_times(a, -k), rho), _get(waves, _P, at), _get(waves, _S, at)
        pp, ps, sp, ss = _get(state, 0, at), _get(state, 2, at), _get(state, 4, at), _get(state, 6, at)
        down_p, down_s = b * _plus(-ss, _ONE) - a * p * ps, b * sp - a * p * _plus(-pp, _ONE)
        up_p, up_s = pp * down_p + ps * down_s, sp * down_p + ss * down_s
        pressure = (b * (down_p + up_p) - a * s * (down_s + up_s)) * water
        motion = p * (down_p - up_p) - _times(down_s - up_s, k)
        over = _inverse(pressure + motion)
        _set(seabed, 0, at, (pressure - motion) * over)
        _set(seabed, 2, at, _times(water * over * down_p, _TWO))
        _set(seabed, 4, at, _times(water * over * down_s, _TWO))


@compiled
def _upwards(points: Array, layers: Array, waves: Array, states: Array, seabed: Array) -> None:
    """Fills in every layer's waves and state. The last state must be zero: nothing comes up from the half-space."""
    _waves(points, layers[-1], waves[-1])
    for at in range(len(layers) - 2, -1, -1):
        _waves(points, layers[at], waves[at])
        _step(points, layers[at], layers[at + 1], waves[at], waves[at + 1], states[at + 1], states[at])
    _seabed(points, layers[0], waves[0], states[0], seabed)


@compiled
def reflect(blocks: Array, population: Array, found: Array) -> None:
    """`population` is (columns, layers, 5), and `found` is (columns, points) of complex64."""
    count = population.shape[1]
    waves, states = (
        np.empty((count, _WAVE_ROWS * BLOCK), np.float32),
        np.zeros((count, _STATE_ROWS * BLOCK), np.float32),
    )
    seabed = np.empty(6 * BLOCK, np.float32)
    for column in range(len(population)):
        for block in range(len(blocks)):
            _upwards(blocks[block], population[column], waves, states, seabed)
            for at in range(BLOCK):
                found[column, block * BLOCK + at] = _get(seabed, 0, at)


@compiled
def _seen_from_the_water(
    points: Array, density: np.float32, waves: Array, down: Array, old: Array, new: Array, found: Array
) -> None:
    """What a change in a layer's reflection matrix does to the seabed's. By reciprocity the way up is the way down."""
    for at in range(BLOCK):
        p, s = _get(down, 2, at), _get(down, 4, at)
        up_p = (_get(new, 0, at) - _get(old, 0, at)) * p + (_get(new, 2, at) - _get(old, 2, at)) * s
        up_s = (_get(new, 4, at) - _get(old, 4, at)) * p + (_get(new, 6, at) - _get(old, 6, at)) * s
        flux = _get(waves, _P, at) * p * up_p + _get(waves, _S, at) * s * up_s
        found[at] = _times(flux * _inverse(_get(points, WATER_VERTICAL, at)), density)


@compiled
def _downwards(state: Array, down: Array) -> None:
    for at in range(BLOCK):
        p, s = _get(down, 2, at), _get(down, 4, at)
        _set(down, 2, at, _get(state, _TRANSMISSION, at) * p + _get(state, _TRANSMISSION + 2, at) * s)
        _set(down, 4, at, _get(state, _TRANSMISSION + 4, at) * p + _get(state, _TRANSMISSION + 6, at) * s)


@compiled
def changes(blocks: Array, layers: Array, others: Array, found: Array) -> None:
    """How the reflection changes, to first order, if one layer at a time is swapped for its like in `others`.

    `others` is (kinds, layers, 5) and `found` (kinds, layers, points). The cost grows with the number of layers, and
    not with its square, as each swap redoes only the two interfaces that it touches.
    """
    count = len(layers)
    waves, states = (
        np.empty((count, _WAVE_ROWS * BLOCK), np.float32),
        np.zeros((count, _STATE_ROWS * BLOCK), np.float32),
    )
    own, state, above = np.empty_like(waves[0]), np.empty_like(states[0]), np.empty_like(states[0])
    down, seabed = np.empty(6 * BLOCK, np.float32), np.empty(6 * BLOCK, np.float32)
    for block in range(len(blocks)):
        points = blocks[block]
        _upwards(points, layers, waves, states, down)
        for at in range(count):
            if at > 1:
                _downwards(states[at - 2], down)
            for kind in range(len(others)):
                other, change = others[kind, at], found[kind, at, block * BLOCK : (block + 1) * BLOCK]
                _waves(points, other, own)
                if at == count - 1:
                    state[:] = 0
                else:
                    _step(points, other, layers[at + 1], own, waves[at + 1], states[at + 1], state)
                if at == 0:
                    _seabed(points, other, own, state, seabed)
                    for point in range(BLOCK):
                        change[point] = _get(seabed, 0, point) - _get(down, 0, point)
                else:
                    upper = layers[at - 1]
                    _step(points, upper, other, waves[at - 1], own, state, above)
                    _seen_from_the_water(points, upper[DENSITY], waves[at - 1], down, states[at - 1], above, change)
