"""Fourier intensity."""

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._input.arrays import Array, Floats
from ._input.scalars import as_flag, as_rate, as_workers
from ._input.series import as_series, require_spectrum
from ._labels import Labels, series_name, to_dataset
from ._messages import warn, which_series
from ._simd import core
from ._stored import Stored

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MOST_LINES = 24
_MOST_COLUMNS = 6


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Intensity(Stored):
    """The intensities of one series or many, as `intensity` returns them.

    It works with `numpy.asarray`, ``len`` and indexing, all of which refer to `values`.

    Attributes
    ----------
    values : numpy.ndarray
        The intensities, with frequency along the axis where time was.
    frequencies : numpy.ndarray
        ``j * fs / m`` for each Fourier index ``j``, where ``m`` is the length of the series.
    """

    values: Floats
    frequencies: Floats
    _length: int
    _axis: int
    _scaled: bool
    _name: str | None
    _labels: Labels | None

    @staticmethod
    def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
        return fields if version > 1 else {**fields, "_labels": Labels.of_index(fields["_labels"])}

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False and dtype is not None and np.dtype(dtype) != self.values.dtype:
            raise ValueError(f"intensities are float64, so dtype {dtype} needs a copy")
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __repr__(self) -> str:
        rows = np.moveaxis(self.values, self._axis, -1)
        batch = rows.shape[:-1]
        count = self.values.size // len(self.frequencies)
        subject = f"{count:,} series" if batch else self._name or "a series"
        kind = "Scaled intensity" if self._scaled else "Intensity"
        lines = [f"{kind} of {subject} of length {self._length:,}"]

        columns = [rows[np.unravel_index(i, batch)] for i in range(min(count, _MOST_COLUMNS))]
        width = 2 * len(str(self._length)) + 7
        if batch:
            names = "".join(
                f"{series_name(self._labels, i, batch)[:11]:>12}" for i in range(len(columns))
            )
            lines.append("series".ljust(width) + names + (" ..." if count > len(columns) else ""))

        def line(j: int) -> str:
            label = f"Freq[{j}/{self._length}]"
            return label.ljust(width) + "".join(f" {column[j]:11.7g}" for column in columns)

        indices = range(len(self.frequencies))
        if len(indices) <= _MOST_LINES:
            return "\n".join([*lines, *map(line, indices)])
        return "\n".join([*lines, *map(line, indices[:10]), "...", *map(line, indices[-5:])])

    def to_xarray(self) -> "xarray.Dataset":
        """Return the intensities over the other dimensions and coordinates that the input had.

        Returns
        -------
        xarray.Dataset
            The variable ``"values"``, whose last dimension is ``frequencies``.

        Examples
        --------
        >>> dict(ts.intensity(ts.datasets.garma_series()).to_xarray()["values"].sizes)
        {'series': 16, 'frequencies': 16}
        """
        rows = np.moveaxis(self.values, self._axis, -1)
        fields = {"values": (("frequencies",), rows)}
        return to_dataset(fields, {"frequencies": self.frequencies}, self._labels, rows.shape[:-1])

    def plot(self, **options: Any) -> "Figure":
        """Draw the intensities over frequency.

        Parameters
        ----------
        **options
            As for `tsextend.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.
        """
        from ._plots import plot

        return plot(self, **options)


def intensity(
    x: ArrayLike,
    centered: bool = True,
    scaled: bool = True,
    nyquist: bool = True,
    *,
    centred: bool | None = None,
    fs: float = 1.0,
    axis: int | str = -1,
) -> Intensity:
    """Return the Fourier intensity, ``|DFT| / sqrt(k)`` for a series with ``k`` observed values.

    Parameters
    ----------
    x : array_like
        One series or many, real or complex. Gaps count as 0, after centring.
    centered : bool
        Whether to subtract the mean, which makes frequency 0 exactly 0.
    scaled : bool
        Whether to divide by the standard deviation. For a complete series, the squares over all
        frequencies then sum to ``k - 1`` if it is centred and to ``k`` if not.
    nyquist : bool
        Whether to stop at the Nyquist frequency, beyond which a real series' intensities repeat.
        Complex series keep all frequencies.
    centred : bool, optional
        Another spelling of `centered`.
    fs : float
        The number of samples in a unit of time. It may be a quantity, such as ``12 / u.day``.
    axis : int or str
        The axis of `x` along which time runs. For xarray it may be a dimension's name.

    Returns
    -------
    Intensity
        A series that has no values, or no variation to scale by, gives NaN with a warning.

    Examples
    --------
    >>> ts.intensity([1, 7, 3, 9, 2, 8])
    Scaled intensity of a series of length 6
    Freq[0/6]           0
    Freq[1/6]   0.3595975
    Freq[2/6]   0.2076137
    Freq[3/6]    2.157585
    """
    centre, scale = as_flag(centered, "centered"), as_flag(scaled, "scaled")
    if centred is not None:
        if as_flag(centred, "centred") and not centre:
            raise ValueError("centered=False contradicts centred=True; give only one of them")
        centre = bool(centred)
    rate, _ = as_rate(fs)
    series = as_series(x, axis, allow_complex=True)
    require_spectrum(series, 2 if centre and scale else 1)
    halved = as_flag(nyquist, "nyquist") and series.data.dtype.kind != "c"
    count = series.length // 2 + 1 if halved else series.length

    threads = as_workers(None)
    rows = core.intensity(series.data, centre, scale, count, threads)
    series.check_fill_values(threads)
    undefined = np.isnan(rows[:, 0])
    if np.count_nonzero(undefined):
        where = which_series(undefined.reshape(series.batch_shape))
        cause = "constant or without values" if scale else "without values"
        warn(f"the intensity is NaN for {where}: {cause}")
    return Intensity(
        values=series.along_time(rows),
        frequencies=np.arange(count) * rate / series.length,
        _length=series.length,
        _axis=series.axis,
        _scaled=scale,
        _name=series.name,
        _labels=series.labels(),
    )
