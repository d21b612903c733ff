"""The plain ways to do what the package does. Each is handed the package's discretisation, and bounds no error."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb, arb_mat
from mpmath import mp


def _fft(values: list[Any], roots: list[Any]) -> list[Any]:
    """Radix 2, in place after a bit reversal. `roots` are the first half of the powers of e^{−2πi/size}."""
    size = len(values)
    digits = size.bit_length() - 1
    out = [values[int(format(j, f"0{digits}b")[::-1], 2)] for j in range(size)]
    half = 1
    while half < size:
        twiddles = roots[:: size // (2 * half)]
        for start in range(0, size, 2 * half):
            for j in range(start, start + half):
                term = out[j + half] * twiddles[j - start] if j > start else out[j + half]
                out[j], out[j + half] = out[j] + term, out[j] - term
        half *= 2
    return out


def mpmath_matrix(p: list[Any], q: Any, modes: int, grid: int, terms: int) -> dict[tuple[int, int], Any]:
    """λ_mn for m ≥ |n| at perimeter 2π and mpmath's precision, for the speed |P| and a grid of 2^k points."""
    fine = [mp.expjpi(mp.mpf(-j) / grid) for j in range(grid)]
    roots = fine[::2]
    speed = _fft([abs(mp.polyval(p[::-1], sign * w.conjugate())) for sign in (1, -1) for w in fine], fine)
    lag = [mp.zero, *(speed[j] / (1j * j * speed[0]) for j in range(1, grid))]
    lag = [2 * value.real for value in _fft([value.conjugate() for value in lag], roots)]
    wave = [mp.expj(2 * mp.pi * j / grid + value - lag[0]) for j, value in enumerate(lag)]
    ks = range(1, terms + 1)
    ratios = [q**k for k in ks]
    weights = [2 * k / (1 - ratio**2) / grid**2 for k, ratio in zip(ks, ratios)]
    power, x = [mp.one] * grid, {}
    for n in range(1, modes + 1):
        power = [a * b for a, b in zip(power, wave)]
        c = _fft(power, roots)
        x[n] = [c[-k] - ratio * c[k] if q else c[-k] for k, ratio in zip(ks, ratios)]
        x[-n] = [(c[k] - ratio * c[-k] if q else c[k]).conjugate() for k, ratio in zip(ks, ratios)]
    entries = {}
    for m in range(1, modes + 1):
        left = [weight * value.conjugate() for weight, value in zip(weights, x[m])]
        entries |= {(m, n): mp.fdot(left, x[n]) + n * (m == n) for n in range(-m, m + 1) if n}
    return entries


def numpy_nystrom(jet: Callable[[Any], Any], modes: int, size: int) -> Any:
    """The matrix at perimeter 2π from one solve in doubles. `jet(t)` gives z, z′ and z″."""
    t = 2 * np.pi * np.arange(size) / size
    z, dz, ddz = jet(t)
    spectrum = np.fft.fft(np.abs(jet(np.pi * np.arange(2 * size) / size)[1]))
    k = np.fft.fftfreq(2 * size, 1 / (2 * size))
    lag = np.fft.ifft(spectrum / np.where(k == 0, np.inf, k) / 1j).real[::2] * 2 * size / spectrum[0].real
    n = np.arange(-modes, modes + 1)
    waves = np.exp(1j * np.outer(t + lag - lag[0], n))
    with np.errstate(all="ignore"):
        kernel = dz / (z - z[:, None]) - 0.5 / np.tan((t - t[:, None]) / 2)
    np.fill_diagonal(kernel, ddz / (2 * dz))
    sign = np.sign(np.fft.fftfreq(size))[:, None]
    u = np.hstack([waves.real[:, modes + 1 :], waves.imag[:, modes + 1 :]])
    right = np.fft.ifft(-1j * sign * np.fft.fft(u, axis=0), axis=0).real - 2 / size * kernel.real @ u
    cosines, sines = np.hsplit(np.linalg.solve(np.eye(size) - 2 / size * kernel.imag + 1 / size, right), 2)
    v = np.hstack([(cosines - 1j * sines)[:, ::-1], np.zeros((size, 1)), cosines + 1j * sines])
    return 1j * n[:, None] * (waves.conj().T * np.abs(dz)) @ v * 2 / spectrum[0].real


def arb_dense_solve(jet: Callable[[Any], Any], columns: int, size: int, algorithm: str | None) -> None:
    """Form the same Nyström system in Arb at its current precision, and solve it; "approx" drops Arb's own bounds."""
    t = [2 * arb.pi() * j / size for j in range(size)]
    z, dz, ddz = zip(*(jet(acb(x)) for x in t))
    numerators = [value * 2 / size for value in dz]
    cotangent = [arb(0), *((-1) ** d * (arb.pi() * d / size).cot() / size for d in range(1, size))]
    left, right, mean = [], [], arb(1) / size
    for i in range(size):
        row = [numerators[j] / (z[j] - z[i]) if i != j else ddz[i] / dz[i] / size for j in range(size)]
        left.append([mean - entry.imag + (i == j) for j, entry in enumerate(row)])
        right.append([-entry.real - cotangent[i - j] for j, entry in enumerate(row)])
    waves = arb_mat([[(n * x).cos() for n in range(1, columns + 1)] for x in t])
    arb_mat(left).solve(arb_mat(right) * waves, algorithm=algorithm)


def numpy_eigenvalues(jet: Callable[[Any], Any], count: int, size: int) -> Any:
    """The first eigenvalues at perimeter 2π, from the same equation and `eigvals` of the matrix on the nodes."""
    t = 2 * np.pi * np.arange(size) / size
    z, dz, ddz = jet(t)
    with np.errstate(all="ignore"):
        kernel = dz / (z - z[:, None]) - 0.5 / np.tan((t - t[:, None]) / 2)
    np.fill_diagonal(kernel, ddz / (2 * dz))
    k = np.fft.fftfreq(size, 1 / size)[:, None]
    right = np.fft.ifft(-1j * np.sign(k) * np.fft.fft(np.eye(size), axis=0), axis=0).real - 2 / size * kernel.real
    v = np.linalg.solve(np.eye(size) - 2 / size * kernel.imag + 1 / size, right)
    matrix = np.fft.ifft(1j * k * np.fft.fft(v, axis=0), axis=0).real * (np.abs(dz).mean() / np.abs(dz))[:, None]
    return np.sort(np.linalg.eigvals(matrix).real)[1 : count + 1]  # the Nyquist mode gives a second zero


def graded_elements(modes: int, level: int) -> Any:
    """The L-shape's matrix at perimeter 2π by P2 elements, on a mesh that is graded toward the re-entrant corner."""
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.models import laplace

    even = skfem.MeshTri.init_lshaped().refined(level)
    distance = np.abs(even.p).max(axis=0)
    basis = skfem.Basis(
        skfem.MeshTri(even.p * np.minimum(distance * (2 - distance), 1) ** 2 + 1, even.t), skfem.ElementTriP2()
    )
    stiffness, edge = laplace.assemble(basis).tocsr(), basis.get_dofs().all()
    inside, (x, y) = np.setdiff1d(np.arange(basis.N), edge), basis.doflocs[:, edge]
    s = np.where(x >= y - 1e-14, x + y + 2 * (2 - x) * (y > 1 - 1e-14), 8 - x - y - 2 * (2 - y) * (x > 1 - 1e-14))
    u = np.zeros((basis.N, 2 * modes + 1), dtype=complex)
    u[edge] = np.exp(1j * np.outer(s * np.pi / 4, np.arange(-modes, modes + 1)))
    solve, load = splu(stiffness[inside][:, inside].tocsc()).solve, -stiffness[inside] @ u[:, modes:]
    u[inside, modes:] = solve(load.real) + 1j * solve(load.imag)
    u[:, :modes] = u[:, :modes:-1].conj()
    return u.conj().T @ (stiffness @ u) / (2 * np.pi)


def mpmath_dense_eigenvalues(a: int, modes: int) -> None:
    """The Steklov pencil of the ellipse (a, 1) on 2·modes functions, reduced to one symmetric matrix, by `eigsy`."""
    size = 8 * modes
    speed = np.fft.rfft(
        np.hypot(*(a * np.sin(2 * np.pi * np.arange(size) / size), np.cos(2 * np.pi * np.arange(size) / size)))
    )
    v, rho = [mp.mpf(value) / 3 for value in speed.real], mp.atanh(mp.one / a)
    basis = [(k, sign, mp.sqrt(k * mp.tanh(k * rho) ** sign)) for sign in (1, -1) for k in range(1, modes + 1)]
    matrix = mp.matrix(
        [
            [
                (v[abs(k - j)] + sign * v[k + j] - (1 + sign) * v[k] * v[j] / v[0]) / (x * y) * (sign == other)
                for j, other, y in basis
            ]
            for k, sign, x in basis
        ]
    )
    mp.eigsy(matrix, eigvals_only=True)
