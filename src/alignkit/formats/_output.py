"""Output that appears whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from alignkit.core._errors import FormatError, ParameterError
from alignkit.core._text import printable

Destination = str | os.PathLike[str] | IO[str] | IO[bytes]

_COMPRESSED = (".gz", ".bz2", ".xz")
_ENDINGS = {
    "fasta": "fasta fa faa fna fas fsa ffn frn afa mfa afasta",
    "fastq": "fastq fq",
    "genbank": "genbank gb gbk gbff gp",
    "embl": "embl",
    "a2m": "a2m",
    "a3m": "a3m",
    "clustal": "clustal aln clw clu",
    "stockholm": "stockholm sto sth stk",
    "phylip": "phylip phy",
    "nexus": "nexus nex nxs",
    "msf": "msf",
    "emboss": "emboss needle water pair",
    "tsv": "tsv tab",
    "blast6": "blast6 m8 b6 tsv tab",
    "json": "json",
    "sam": "sam",
    "bam": "bam",
    "paf": "paf",
    "vcf": "vcf",
    "html": "html htm",
    "newick": "newick nwk tree dnd",
    "png": "png",
    "svg": "svg",
    "pdf": "pdf",
}


def format_from_ending(path: object, choices: Container[str] = _ENDINGS) -> str | None:
    """The one of `choices` that a path's or an open file's ending names, a compressor's ending aside."""
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    if not isinstance(name, str | os.PathLike):
        return None
    stem, ending = os.path.splitext(os.fsdecode(name).lower())
    if ending in _COMPRESSED:
        ending = os.path.splitext(stem)[1]
    named = (format for format, endings in _ENDINGS.items() if ending[1:] in endings.split())
    return next((format for format in named if format in choices), None)


@contextmanager
def open_output(destination: Destination) -> Iterator[IO[str]]:
    """A text stream to a path, to `-` (standard output) or to an open file, which is left open.

    A file takes its place when the block ends without an error. A closed pipe is a BrokenPipeError.
    """
    stream: Any = sys.stdout if isinstance(destination, str) and destination == "-" else destination
    if hasattr(stream, "write") and not _is_binary(stream):
        with _explained(destination):
            yield stream
            if hasattr(stream, "flush"):
                stream.flush()
        return
    with open_binary_output(destination) as binary:
        text = io.TextIOWrapper(_Borrowed(binary), encoding="utf-8", errors="backslashreplace", newline="\n")
        try:
            yield text
            text.flush()
        finally:
            with suppress(OSError):
                text.close()


@contextmanager
def open_binary_output(destination: Destination) -> Iterator[IO[bytes]]:
    """`open_output` for bytes."""
    with _explained(destination), ExitStack() as stack:
        stream: Any = destination
        if isinstance(destination, str) and destination == "-":
            if sys.stdout is None:
                raise FormatError("standard output is closed")
            sys.stdout.flush()
            stream = sys.stdout.buffer
        elif isinstance(destination, str | os.PathLike):
            path = os.fsdecode(destination)
            stream = stack.enter_context(_open_path(path))
            if path.lower().endswith(_COMPRESSED):
                stream = stack.enter_context(_compressor(stream, path.lower()))
        elif not hasattr(destination, "write"):
            raise ParameterError(
                f"expected a path or an open file to write to, not {type(destination).__name__}"
            )
        yield stream
        stream.flush()


class _Borrowed(io.RawIOBase):
    """Writes to a stream that it does not close."""

    def __init__(self, stream: IO[bytes]):
        self._stream = stream

    name = ""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._stream.write(data)
        return len(data)


def _is_binary(stream: Any) -> bool:
    return isinstance(stream, io.RawIOBase | io.BufferedIOBase) or (
        not isinstance(stream, io.TextIOBase)
        and not hasattr(stream, "encode")  # a codec's writer has the mode of the file below it
        and "b" in str(getattr(stream, "mode", ""))
    )


@contextmanager
def _explained(destination: Any) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, UnicodeEncodeError) as error:
        path = destination if isinstance(destination, str | os.PathLike) else "the output"
        name = "standard output" if path == "-" else printable(os.fsdecode(path))
        raise FormatError(f"cannot write {name}: {getattr(error, 'strerror', None) or error}") from None


def _compressor(stream: IO[bytes], path: str) -> Any:
    if path.endswith(".gz"):
        import gzip

        return gzip.GzipFile("", "wb", 6, stream, mtime=0)  # no name or time: equal results, equal bytes
    if path.endswith(".bz2"):
        import bz2

        return bz2.BZ2File(stream, "wb")
    import lzma

    return lzma.LZMAFile(stream, "wb")


@contextmanager
def _open_path(path: str) -> Iterator[IO[bytes]]:
    if not path or "\0" in path:
        raise ParameterError(f"{path!r} is not a file name")
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    # Devices, pipes and descriptors cannot be replaced. Appending keeps what `>>` was meant to keep.
    is_descriptor = re.match(r"/dev/(stdout|stderr|fd/)|/proc/[^/]+/fd/", os.path.abspath(path))
    if is_descriptor or path.endswith(("/", os.sep)) or (mode is not None and not stat.S_ISREG(mode)):
        with open(path, "ab") as stream:
            yield stream
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    final = os.path.realpath(path)  # a symbolic link stays, and its file is replaced
    draft = os.path.join(os.path.dirname(final), f".alignkit-{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            if mode is not None:
                with suppress(OSError):  # some file systems have no permissions
                    os.chmod(draft, stat.S_IMODE(mode))
            yield stream
        os.replace(draft, final)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
