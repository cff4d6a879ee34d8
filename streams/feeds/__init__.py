"""Surveillance files as their publishers write them, read into histories.

bytes (fetching, unpacking) -> sheets (delimited, workbooks, records) -> a format for each
(recognition, formats.toml) -> checked rows (rows, dates, numbers, places) -> histories (assembly)
"""

from rho7.streams.feeds.options import ReadOptions
from rho7.streams.feeds.reader import read_frame, read_source
from rho7.streams.feeds.reading import Reading

__all__ = ["ReadOptions", "Reading", "read_frame", "read_source"]
