"""Each stage in float64, straight from its equations: nothing is folded, streamed or shared."""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, linalg, signal, special, stats

from striate_native import Canonical, Dsgat, FrontEnd, Likelihood, WeightedLikelihood, assemble

_NODES = np.arange(-3, 1)
_CUBICS = [interpolate.lagrange(_NODES, unit) for unit in np.eye(4)]


@dataclass(frozen=True)
class Design:
    """The arguments of `assemble`, kept so that the oracle can read them unfolded."""

    front: FrontEnd
    branches: list
    latency: int
    checkpoints: list
    references: np.ndarray | None = None
    frequency_of_target: np.ndarray | None = None
    gains: np.ndarray | None = None
    head: object = None
    thresholds: list | None = None

    def arrays(self):
        return assemble(**vars(self))


def steady_filter(sections, x):
    if sections is None:
        return x
    state = signal.sosfilt_zi(sections)[:, None, :] * x[None, :, :1]
    return signal.sosfilt(sections, x, zi=state)[0]


def front_end(front, eeg):
    x = steady_filter(front.antialias, eeg * front.used[:, None])[:, :: front.decimation]
    return steady_filter(front.sections, x)


def epoch(front, eeg, onset, first, count):
    return resampled(front, front_end(front, eeg), onset, first, count)


def resampled(front, x, onset, first, count):
    """(inputs, count) of the front end's output: a cubic through each point's next and last 3."""
    position = onset / front.decimation
    base = int(np.ceil(position))
    weights = [cubic(position - base) for cubic in _CUBICS]
    indices = base + first + np.arange(count)[:, None] + _NODES
    return np.where(indices >= 0, x[:, np.maximum(indices, 0)], 0) @ weights


def band_passed(band, x):
    if band.sections is None:
        return x
    if not band.zero_phase:
        return signal.sosfilt(band.sections, x)
    try:
        return signal.sosfiltfilt(band.sections, x)
    except ValueError:  # shorter than SciPy's padding
        return signal.sosfiltfilt(band.sections, x, padlen=x.shape[1] - 1)


def projector(references):
    basis = linalg.orth(references.T, rcond=1e-6)
    return basis @ basis.T


def augment(z, references):
    return z if references is None else np.hstack([z, z @ projector(references)])


def correlation(branch, x, references):
    """TDCA as published: stack delayed copies, then build one augmented trial for each class.

    Templates are those of the longest window, cut to this one.
    """
    taps, n = len(branch.filters), x.shape[1]
    padded = np.pad(x, [(0, 0), (0, taps)])
    z = np.vstack(branch.filters).T @ np.vstack([padded[:, d : d + n] for d in range(taps)])
    own = references if branch.project else [None] * len(branch.templates)
    templates = np.array([augment(t, y) for t, y in zip(branch.templates, own, strict=True)])
    common = np.zeros_like(templates[0])
    if branch.remove_common:
        templates -= templates.mean(axis=-1, keepdims=True)
        common = templates.mean(axis=0)
    cut = np.arange(templates.shape[-1]) % branch.templates.shape[-1] < n
    scores = []
    for template, y in zip(templates, own, strict=True):
        trial = (augment(z, None if y is None else y[:, :n]) - common[:, cut]).ravel()
        wanted = (template - common)[:, cut].ravel()
        scores.append(trial @ wanted / (np.linalg.norm(trial) * np.linalg.norm(wanted)))
    return np.array(scores)


def components_of(branch, x):
    """`x` begins at the band's first sample."""
    _, inputs, components = branch.filters.shape
    z = [
        sum(np.convolve(x[c], branch.filters[:, c, k]) for c in range(inputs))
        for k in range(components)
    ]
    return np.array(z)[:, branch.start - branch.band.first : x.shape[1]]


def precisions(y, tracking):
    """Each sample's weight, and its (components, components) Q."""
    identity = np.eye(len(y))
    precision, scatter, powers = identity, 0, [1.0] * tracking.recent
    for done, sample in enumerate(y.T, 1):
        powers.append(sample @ precision @ sample / len(y))
        weight = 1 / max(1, np.mean(powers[-tracking.recent :]))
        yield weight, precision
        scatter += weight * np.outer(sample, sample)
        if done % tracking.period == 0:
            precision = linalg.inv((scatter + tracking.prior * identity) / (done + tracking.prior))


def weighted(branch, x, skipped=()):
    """Without the `skipped` samples, counted from the branch's start."""
    z = components_of(branch, x)
    kept = np.setdiff1d(np.arange(z.shape[1]), skipped)
    y = (z[:, kept] - branch.common[:, kept]) / branch.usual[:, None]
    weights, q = map(np.array, zip(*precisions(y, branch.tracking), strict=True))
    shares = np.einsum("rk,rkct->c", branch.means**2 + branch.variances, branch.shapes**2)
    shapes, gains = branch.shapes[..., kept], np.einsum("tcc,c->t", q, shares / shares.sum())
    products = np.einsum("t,rkct,c,tcd,dt->rk", weights, shapes, branch.usual, q, y, optimize=True)
    energies = branch.noise * np.einsum("t,rkct->rk", weights * gains, shapes**2)
    # A product is normal about amplitude x energy, and its variance is the energy.
    spreads = np.sqrt(energies + branch.variances * energies**2)
    looking = stats.norm.logpdf(products, branch.means * energies, spreads)
    return np.sum(looking - stats.norm.logpdf(products, 0, np.sqrt(energies)), axis=0)


def likelihood(branch, x):
    z = components_of(branch, x)
    n = z.shape[1]
    residuals = z - branch.templates[..., :n]
    idle = z if branch.common is None else z - branch.common[:, :n]
    ratios = stats.norm.logpdf(residuals).sum(axis=(1, 2)) - stats.norm.logpdf(idle).sum()
    if branch.variations is not None:
        variations = branch.variations[..., :n]
        sizes = np.linalg.norm(variations, axis=(2, 3))
        along = np.einsum("kjct,kct->kj", variations, residuals) / sizes
        wider = stats.norm.logpdf(along, scale=np.hypot(1, sizes)) - stats.norm.logpdf(along)
        ratios += wider.sum(axis=1)
    return ratios / max(1, np.mean(z**2)) if branch.robust else ratios


def canonical(branch, x, references):
    basis = linalg.orth((x if branch.filters is None else branch.filters[0].T @ x).T, rcond=1e-6)
    spans = [linalg.orth(y[:, : x.shape[1]].T, rcond=1e-6) for y in references]
    return np.array([linalg.svdvals(basis.T @ span)[0] for span in spans])


def branch_scores(design, eeg, onset, window):
    """(branches, targets)"""
    references = design.references
    if design.frequency_of_target is not None:
        references = references[design.frequency_of_target]
    rows = []
    for branch in design.branches:
        first = branch.band.first
        x = epoch(design.front, eeg, onset, first, design.latency + window - first)
        x = band_passed(branch.band, x)
        if isinstance(branch, Likelihood | WeightedLikelihood):
            rows.append((likelihood if isinstance(branch, Likelihood) else weighted)(branch, x))
            continue
        score = canonical if isinstance(branch, Canonical) else correlation
        r = score(branch, x[:, -window:], references)
        rows.append({"signed": r, "squared": r**2, "signed_square": r * abs(r)}[branch.power])
    return np.array(rows)


def scores(design, eeg, onset, window):
    """(targets,)"""
    rows = branch_scores(design, eeg, onset, window)
    gain = 1 if design.gains is None else design.gains[np.searchsorted(design.checkpoints, window)]
    return gain * np.array([branch.weight for branch in design.branches]) @ rows


def probabilities(logits, prior=None, idle=-np.inf):
    """(targets + 1,), by Bayes' rule."""
    prior = np.ones(len(logits)) if prior is None else prior
    return special.softmax(np.append(logits + np.log(prior / prior.sum()), idle))


def dsgat_logits(network, series):
    """(targets,) from (blocks, steps) scores, layer by layer."""
    logits = []
    for block, corner in zip(network.block_of_target, network.corner_of_target, strict=True):
        nearby = [series.min(axis=0) if b < 0 else series[b] for b in network.neighbours[block]]
        embedded = np.maximum(network.embedding[corner] * nearby, 0)
        pooled = special.softmax(network.attention[corner], axis=-1) @ embedded
        features = np.vstack([series[block], np.where(pooled > 0, pooled, 0.01 * pooled)])
        logits.append(np.vdot(network.dense[corner], features) + network.bias[corner])
    return np.array(logits)


def final_probabilities(design, eeg, onset, prior=None):
    """(targets + 1,) at the last checkpoint."""
    if isinstance(design.head, Dsgat):
        series = np.array([scores(design, eeg, onset, window) for window in design.checkpoints])
        return probabilities(dsgat_logits(design.head, series.T), prior)
    idle = -np.inf if design.head.idle is None else design.head.idle[-1]
    return probabilities(scores(design, eeg, onset, design.checkpoints[-1]), prior, idle)
