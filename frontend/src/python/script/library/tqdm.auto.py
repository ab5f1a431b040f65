"""The same progress bars as those of `tqdm`."""

from tqdm import tqdm, trange

__all__ = ["tqdm", "trange"]
